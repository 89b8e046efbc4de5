#include <nlohmann/json.hpp>

#include "algorithms/algorithm_table.hpp"
#include "base/fail.hpp"
#include "base/spec.hpp"
#include "base/text.hpp"
#include "cli/check_output.hpp"
#include "cli/graph_options.hpp"
#include "cli/run_output.hpp"
#include "cluster/cluster.hpp"
#include "formats/stream/output_stream.hpp"
#include "jobs/results/column_output.hpp"
#include "jobs/results/member_results.hpp"
#include "store/tables/store_data.hpp"
#include "system/machine.hpp"
#include "system/progress.hpp"

namespace slim::cli {
namespace {

constexpr std::string_view kTopPurpose = "so long a --top list (-o FILE takes any length)";

struct RunArguments {
  std::string algorithm;
  std::vector<std::string> inputs;
  std::string output;
  std::string column;
  bool members = false;
  u64 top = 0;
  AlgorithmOptions options;
  ImportOptions import;
};

void choose_column(const AlgorithmEntry& entry, RunArguments& arguments) {
  if (arguments.output.empty() && arguments.top == 0) {
    if (!arguments.column.empty())
      fail_usage("--column says what -o writes or --top shows; add -o FILE or --top N");
    if (arguments.members)
      fail_usage("--members says what -o writes or --top shows; add -o FILE or --top N");
    return;
  }
  if (entry.columns.empty()) {
    fail_usage("{} has no value for each vertex; leave out {}", entry.name,
               arguments.output.empty() ? "--top" : "-o");
  }
  if (arguments.column.empty()) arguments.column = entry.columns[0];
  if (std::ranges::find(entry.columns, arguments.column) == entry.columns.end()) {
    fail_unknown(arguments.algorithm + " column", arguments.column, entry.columns);
  }
}

/// Writes the chosen column's file and returns its top, as far as those were asked for.
std::string report_column(Session& session, Context& context, const Store& graph,
                          AlgorithmResult result, const RunArguments& arguments, Json& json) {
  std::erase_if(result.columns,
                [&](const auto& column) { return column.name != arguments.column; });
  const Store vertices = arguments.members ? spread_to_members(context, graph, result) : graph;
  if (const u64 merged = manifest_of(graph).merged.count; merged > 0 && !arguments.members) {
    notice(context, fmt::format("{} vertices were merged into others and get no line; --members "
                                "gives each the value of its group",
                                format_count(merged)));
  }
  std::string text;
  if (arguments.top > 0) {
    require_memory(context, result.columns.size() * top_list_bytes(graph, arguments.top),
                   kTopPurpose);
    text = report_top(vertices, result, ids_of(graph, result.sources), arguments.top, json);
  }
  if (arguments.output.empty()) return text;
  formats::OutputStream out(context, arguments.output, session.force());
  write_columns(context, vertices, result, arguments.column,
                [&](std::string_view lines) { out.write(lines); });
  out.close();
  out.commit();
  return text;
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
  arguments.options.columns = !arguments.column.empty();
  if (arguments.top > 0) require_memory(context, top_list_bytes(graph, arguments.top), kTopPurpose);
  const AlgorithmResult result = run_algorithm(context, entry.name, graph, arguments.options);

  Json json;
  std::string text = report_figures(graph, result, json);
  if (arguments.options.columns) {
    on_leader(context,
              [&] { text += report_column(session, context, graph, result, arguments, json); });
  }
  json["seconds"] = watch.seconds();
  json["peak_memory_bytes"] = peak_memory();
  session.result(text, json);
  return kExitDone;
}

Action declare_run(Options& options) {
  const auto arguments = std::make_shared<RunArguments>();
  options.positional("ALGORITHM", "One of those below", arguments->algorithm);
  options.positionals("GRAPH", "A store, a graph file, or - for standard input", arguments->inputs);
  options.option("-o,--output", "FILE",
                 "Write an 'id value' line for each vertex, or - to print them", arguments->output);
  options.count("--top", "Print the N vertices with the highest values", 1, kMaxVertices,
                [arguments](u64 count) { arguments->top = count; });
  options.option("--column", "NAME",
                 "Which values to write or print, such as parent for the tree of bfs",
                 arguments->column);
  options.flag("--members",
               "After coarsen or collapse: write every original id, with its group's value",
               arguments->members);
  options.flag("--no-estimate", "On a sample: save the time of estimating the original's figure",
               [arguments] { arguments->options.estimate = false; });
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
