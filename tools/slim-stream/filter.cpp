#include "jobs/filter/filter.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "cli/graph_options.hpp"
#include "formats/writing.hpp"
#include "system/output.hpp"

namespace slim::cli {
namespace {

struct FilterArguments {
  std::vector<std::string> inputs;
  std::string small;
  std::string output;
  std::string mask;
  ImportOptions import;
};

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

int run_filter(Session& session, const FilterArguments& arguments) {
  check_filter_arguments(arguments);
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
  const formats::FilterReport report =
      formats::filter_rows(context, {arguments.inputs.begin(), arguments.inputs.end()}, import,
                           small, {arguments.output, arguments.mask, session.force()});
  const bool factors = small.info().reweighted && !arguments.output.empty();
  return session.summary(
      fmt::format("{}: {} of {} rows stay{}\n",
                  arguments.output.empty() ? arguments.mask : arguments.output,
                  format_count(report.rows_kept), format_count(report.rows_read),
                  factors ? fmt::format(", each with its {}", formats::kFactorColumn) : ""),
      {{"rows_read", report.rows_read},
       {"rows_kept", report.rows_kept},
       {"reweighted", small.info().reweighted},
       {"bad_lines_skipped", report.bad_lines_skipped}});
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
  declare_import_options(options, arguments->import);
  return [arguments](Session& session) { return run_filter(session, *arguments); };
}

}  // namespace

Command filter_command() {
  return {"filter", "Keep the input's own rows whose edges are in a compressed graph",
          "slim-stream filter calls.csv --by small.slim -o small.csv", declare_filter};
}

}  // namespace slim::cli
