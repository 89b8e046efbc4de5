#include <nlohmann/json.hpp>

#include "algorithms/algorithm_table.hpp"
#include "algorithms/column_output.hpp"
#include "algorithms/member_results.hpp"
#include "base/fail.hpp"
#include "base/spec.hpp"
#include "base/text.hpp"
#include "cli/check_output.hpp"
#include "cli/graph_options.hpp"
#include "cluster/cluster.hpp"
#include "formats/stream/output_stream.hpp"
#include "store/tables/store_data.hpp"
#include "system/machine.hpp"
#include "system/progress.hpp"

namespace slim::cli {
namespace {

struct RunArguments {
  std::string algorithm;
  std::vector<std::string> inputs;
  std::string output;
  std::string column;
  bool members = false;
  AlgorithmOptions options;
  ImportOptions import;
};

void choose_column(const AlgorithmEntry& entry, RunArguments& arguments) {
  if (arguments.output.empty()) {
    if (!arguments.column.empty()) fail_usage("--column says what -o writes; add -o FILE");
    if (arguments.members) fail_usage("--members says what -o writes; add -o FILE");
    return;
  }
  if (entry.columns.empty())
    fail_usage("{} has no value for each vertex; leave out -o", entry.name);
  if (arguments.column.empty()) arguments.column = entry.columns[0];
  if (std::ranges::find(entry.columns, arguments.column) == entry.columns.end()) {
    fail_unknown(arguments.algorithm + " column", arguments.column, entry.columns);
  }
}

void write_output(Session& session, Context& context, const Store& graph, AlgorithmResult result,
                  const RunArguments& arguments) {
  std::erase_if(result.columns,
                [&](const auto& column) { return column.name != arguments.column; });
  const Store vertices = arguments.members ? spread_to_members(context, graph, result) : graph;
  if (const u64 merged = manifest_of(graph).merged.count; merged > 0 && !arguments.members) {
    notice(context, fmt::format("{} vertices were merged into others and get no line; --members "
                                "gives each the value of its group",
                                format_count(merged)));
  }
  formats::OutputStream out(context, arguments.output, session.force());
  write_columns(context, vertices, result, arguments.column,
                [&](std::string_view text) { out.write(text); });
  out.close();
  out.commit();
}

int run_run(Session& session, RunArguments& arguments) {
  const AlgorithmEntry& entry = find_algorithm(arguments.algorithm);
  choose_column(entry, arguments);
  validate_options(entry, arguments.options);
  if (session.mpi() && !entry.has(AlgorithmEntry::kDistributed)) fail_not_distributed(entry.name);
  const Stopwatch watch;
  Context& context = session.start(arguments.inputs, {arguments.output});
  const Store graph =
      load_graph(context, {arguments.inputs.begin(), arguments.inputs.end()}, arguments.import);
  arguments.options.columns = !arguments.output.empty();
  const AlgorithmResult result = run_algorithm(context, entry.name, graph, arguments.options);
  if (!arguments.output.empty()) {
    on_leader(context, [&] { write_output(session, context, graph, result, arguments); });
  }

  Json json{{"algorithm", result.algorithm}};
  std::vector<std::vector<std::string>> rows;
  for (const auto& figure : result.figures) {
    json[figure.name] = number_json(figure.value);
    rows.push_back({figure.label, format_number(figure.value)});
  }
  if (!result.sources.empty()) {
    const std::vector<std::string> ids = ids_of(graph, result.sources);
    json["sources"] = ids;
    for (const std::string& id : ids)
      rows.push_back({"source", graph.info().named ? quote(id) : id});
  }
  if (!result.method.empty())
    rows.push_back({std::string(to_string(result.exactness)), result.method});
  json["exactness"] = to_string(result.exactness);
  json["method"] = result.method;
  json["seconds"] = watch.seconds();
  json["peak_memory_bytes"] = peak_memory();
  session.result(format_table(rows), json);
  return kExitDone;
}

Action declare_run(Options& options) {
  const auto arguments = std::make_shared<RunArguments>();
  options.positional("ALGORITHM", "One of those below", arguments->algorithm);
  options.positionals("GRAPH", "A store, a graph file, or - for standard input", arguments->inputs);
  options.option("-o,--output", "FILE",
                 "Write an 'id value' line for each vertex, or - to print them", arguments->output);
  options.option("--column", "NAME", "Which values to write, such as parent for the tree of bfs",
                 arguments->column);
  options.flag("--members",
               "After coarsen or collapse: write every original id, with its group's value",
               arguments->members);
  declare_algorithm_options(options, arguments->options);
  declare_import_options(options, arguments->import);
  options.footer(describe_algorithms());
  return [arguments](Session& session) { return run_run(session, *arguments); };
}

}  // namespace

Command run_command() {
  return {"run", "Run an algorithm on one graph",
          "slim-stream run pagerank small.slim -o ranks.txt", declare_run, true};
}

}  // namespace slim::cli
