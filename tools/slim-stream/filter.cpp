#include "jobs/filter/filter.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "cli/graph_options.hpp"
#include "formats/writing.hpp"
#include "jobs/filter/vertex_filter.hpp"
#include "system/output.hpp"

namespace slim::cli {
namespace {

struct FilterArguments {
  std::vector<std::string> inputs;
  std::string small;
  std::string output;
  std::string mask;
  bool vertex_table = false;
  formats::VertexTableOptions table;
  ImportOptions import;
};

void check_table_arguments(const FilterArguments& arguments) {
  const ImportOptions& import = arguments.import;
  if (!arguments.vertex_table) {
    if (!arguments.table.id_column.empty() || arguments.table.side)
      fail_usage("--id-column and --side are for a table of vertices; add --vertex-table");
  } else if (!import.source_column.empty() || !import.target_column.empty() ||
             !import.weight_column.empty()) {
    fail_usage("a table of vertices has no sources, targets or weights; use --id-column");
  }
}

void check_filter_arguments(const FilterArguments& arguments) {
  if (arguments.output.empty() && arguments.mask.empty())
    fail_usage("name an output with -o, or a mask with --mask");
  if (!arguments.output.empty() && !arguments.mask.empty() &&
      resolved(arguments.output) == resolved(arguments.mask)) {
    fail_usage("-o and --mask name the same file");
  }
  if (arguments.small == "-" && std::ranges::count(arguments.inputs, "-") > 0)
    fail_usage("only one of the input and --by can come from standard input");
  if (formats::names_a_store(arguments.output, {}))
    fail_usage("filter writes rows as the input has them, not a store");
  for (const std::string& input : arguments.inputs) {
    if (is_store(input)) fail_usage("{} is a store, which has no rows; name its input file", input);
  }
}

std::string rows_that_stay(const FilterArguments& arguments, const formats::FilterReport& report) {
  return fmt::format("{}: {} of {} rows stay",
                     arguments.output.empty() ? arguments.mask : arguments.output,
                     format_count(report.rows_kept), format_count(report.rows_read));
}

Json filter_json(const formats::FilterReport& report, const Store& small) {
  return {{"rows_read", report.rows_read},
          {"rows_kept", report.rows_kept},
          {"reweighted", small.info().reweighted},
          {"bad_lines_skipped", report.bad_lines_skipped}};
}

int run_filter(Session& session, const FilterArguments& arguments) {
  check_filter_arguments(arguments);
  check_table_arguments(arguments);
  std::vector<std::string> all_inputs = arguments.inputs;
  all_inputs.push_back(arguments.small);
  Context& context = session.start(all_inputs, {arguments.output, arguments.mask});
  // The options describe the input. A graph that is a file may not say these things itself.
  const ImportOptions& import = arguments.import;
  ImportOptions for_small{.directed = import.directed};
  if (!is_store(arguments.small)) {
    for_small.named = import.named;
    for_small.bipartite = import.bipartite;
  }
  const Store small = load_graph(context, {arguments.small}, for_small);
  const std::vector<fs::path> inputs(arguments.inputs.begin(), arguments.inputs.end());
  const formats::FilterOutputs outputs{arguments.output, arguments.mask, session.force()};
  if (arguments.vertex_table) {
    const formats::VertexFilterReport report =
        formats::filter_vertex_rows(context, inputs, import, arguments.table, small, outputs);
    Json json = filter_json(report, small);
    json["id_column"] = report.id_column;
    json["vertices_without_row"] = report.vertices_without_row;
    return session.summary(
        fmt::format("{}, by {}\n", rows_that_stay(arguments, report), report.id_column_text), json);
  }
  const formats::FilterReport report =
      formats::filter_rows(context, inputs, import, small, outputs);
  const bool factors = small.info().reweighted && !arguments.output.empty();
  return session.summary(
      fmt::format("{}{}\n", rows_that_stay(arguments, report),
                  factors ? fmt::format(", each with its {}", formats::kFactorColumn) : ""),
      filter_json(report, small));
}

Action declare_filter(Options& options) {
  const auto arguments = std::make_shared<FilterArguments>();
  options.positionals("INPUT", "The files that were compressed, or - for standard input",
                      arguments->inputs);
  options.required("--by", "SMALL", "The compressed graph", arguments->small);
  options.option("-o,--output", "FILE", "Write the rows that stay, or - to print them",
                 arguments->output);
  options.option("--mask", "FILE.npy", "Write a NumPy array that says of each row whether it stays",
                 arguments->mask);
  options.group("Tables of vertices");
  options.flag("--vertex-table", "The input has a row for each vertex; keep those of the graph's",
               arguments->vertex_table);
  options.option("--id-column", "COL", "The ids' column: its number, from 1, or its name",
                 arguments->table.id_column);
  options.choice<formats::Side>(
      "--side", "The side of a bipartite graph that the table lists",
      {{"source", formats::Side::source}, {"target", formats::Side::target}},
      arguments->table.side);
  declare_import_options(options, arguments->import);
  return [arguments](Session& session) { return run_filter(session, *arguments); };
}

}  // namespace

Command filter_command() {
  return {"filter", "Keep the input's own rows whose edges or vertices are in a smaller graph",
          "slim-stream filter calls.csv --by small.slim -o small.csv", declare_filter};
}

}  // namespace slim::cli
