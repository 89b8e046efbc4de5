#include <nlohmann/json.hpp>

#include "base/fail.hpp"
#include "check/metrics/comparison.hpp"
#include "check/report/report.hpp"
#include "cli/check_output.hpp"
#include "cli/check_text.hpp"
#include "cli/graph_options.hpp"
#include "cluster/cluster.hpp"
#include "formats/vertices/id_map.hpp"
#include "import/sides.hpp"
#include "store/tables/ids.hpp"
#include "system/machine.hpp"
#include "system/output.hpp"

namespace slim::cli {
namespace {

struct CheckArguments {
  std::string original;
  std::string compressed;
  std::string report;
  bool all_metrics = false;
  CheckOptions check;
  ImportOptions import;
};

/// Whether the second file must get its ids back from its map. Two files that were renumbered alike
/// match as they are.
bool needs_its_map(Context& context, const fs::path& first, const fs::path& second,
                   u64 renumbering) {
  if (renumbering == 0) return false;
  const u64 of_first = formats::renumbering_of(context, first);
  if (of_first == 0 || of_first == renumbering) return of_first == 0;
  // The second map may lead to the first file's numbers, or to the ids behind those.
  fail(
      "{} and {} were renumbered differently, as their .ids.tsv files show; give the original as "
      "a store, or as a file with its own ids",
      first.string(), second.string());
}

/// Whether a graph that was read as bipartite had the marks of its sides in the file already. An
/// export writes them when not every row goes from one side to the other.
bool is_marked_twice(const Store& graph) {
  IdCursor ids(graph);
  if (!ids.next() || !ids.text().starts_with(kSourceMark)) return false;
  const std::string_view id = without_side(ids.text());
  return id.starts_with(kSourceMark) || id.starts_with(kTargetMark);
}

/// The options for reading describe the original's file, and the other one if it is of the same
/// kind or the only file.
std::pair<Store, Store> load_both(Context& context, const CheckArguments& arguments) {
  const fs::path first = arguments.original;
  const fs::path second = arguments.compressed;
  const u64 renumbering = is_store(second) ? 0 : formats::renumbering_of(context, second);
  const bool mapped = needs_its_map(context, first, second, renumbering);
  const bool only_second = is_store(first) && !is_store(second);
  const Store original =
      load_graph(context, {first}, only_second ? ImportOptions{} : arguments.import);
  if (is_store(second)) return {original, load_graph(context, {second})};
  ImportOptions options =
      only_second || first.extension() == second.extension() ? arguments.import : ImportOptions{};
  // A file that another tool wrote may not say that it is directed.
  options.directed = original.info().directed;
  options.bipartite = renumbering == 0 && count_sources(original).has_value();
  if (mapped) options.named.reset();
  // Weights that the original lacks can only be factors, whatever the format says.
  if (original.info().weights == WeightKind::none) options.weights_are = WeightKind::strengths;
  Store compressed = load_graph(context, {second}, options);
  if (options.bipartite && is_marked_twice(compressed) && !is_marked_twice(original) &&
      fs::is_regular_file(second)) {
    options.bipartite = false;
    compressed = load_graph(context, {second}, options);
  }
  if (!mapped) return {original, compressed};
  return {original, formats::restore_ids(context, compressed, second, original.info().named)};
}

int run_check(Session& session, const CheckArguments& arguments) {
  if (arguments.original == "-" && arguments.compressed == "-") {
    fail_usage("only one of the two graphs can come from standard input");
  }
  for (const AlgorithmEntry* entry : selected_algorithms(arguments.check)) {
    if (session.mpi() && !entry->has(AlgorithmEntry::kDistributed))
      fail_not_distributed(entry->name);
  }
  const Stopwatch watch;
  Context& context = session.start({arguments.original, arguments.compressed}, {arguments.report});
  const auto [original, compressed] = load_both(context, arguments);
  CheckOptions options = arguments.check;
  // The plain report does not show them.
  options.reorderings = session.json() || arguments.all_metrics || !arguments.report.empty();
  const CheckResult result = Checker(context, original, options).check(compressed);
  if (!arguments.report.empty()) {
    on_leader(context, [&] {
      write_report(context, arguments.report,
                   check_report(result, arguments.original, arguments.compressed), session.force());
    });
  }

  Json json = check_json(result);
  json["seconds"] = watch.seconds();
  json["peak_memory_bytes"] = peak_memory();
  session.result(check_text(result, arguments.all_metrics), json);
  if (!result.passed()) return kExitUnmet;
  if (std::ranges::none_of(result.comparisons, &std::string::empty, &Comparison::skipped)) {
    fail("no algorithm could run: {}", result.comparisons[0].skipped);
  }
  return kExitDone;
}

Action declare_check(Options& options) {
  const auto arguments = std::make_shared<CheckArguments>();
  options.positional("ORIGINAL", "A store, a graph file, or - for standard input",
                     arguments->original);
  options.positional("COMPRESSED", "The same, with the original's ids", arguments->compressed);
  declare_check_options(options, arguments->check);
  options.flag("--all-metrics", "Print every metric, not only the most telling",
               arguments->all_metrics);
  options.option("--report", "FILE.html", "Write the results as a page with charts",
                 arguments->report);
  declare_import_options(options, arguments->import);
  options.footer(describe_algorithms());
  return [arguments](Session& session) { return run_check(session, *arguments); };
}

}  // namespace

Command check_command() {
  return {"check", "Measure what compression has cost",
          "slim-stream check graph.txt.gz small.slim --require 'pagerank.kl<0.05'", declare_check,
          true};
}

}  // namespace slim::cli
