#include <fstream>
#include <nlohmann/json.hpp>

#include "base/fail.hpp"
#include "check/metrics/comparison.hpp"
#include "check/report/report.hpp"
#include "cli/check_output.hpp"
#include "cli/check_text.hpp"
#include "cli/graph_options.hpp"
#include "cluster/cluster.hpp"
#include "formats/writing.hpp"
#include "slim/random.hpp"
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

/// A digest of how an export renumbered the file's vertices; 0 if it did not.
u64 renumbering_of(const fs::path& file) {
  std::ifstream map(formats::id_map_path(file));
  u64 digest = 0;
  for (std::string number, id; std::getline(std::getline(map, number, '\t'), id);) {
    if (number != id)
      digest = Random::mix(digest + std::hash<std::string>()(number.append("\t").append(id)));
  }
  return digest;
}

/// The options for reading describe the original's file, and the other one if it is of the same
/// kind or the only file.
std::pair<Store, Store> load_both(Context& context, const CheckArguments& arguments) {
  const fs::path first = arguments.original;
  const fs::path second = arguments.compressed;
  if (renumbering_of(second) != 0 && renumbering_of(second) != renumbering_of(first)) {
    fail(
        "{} has other vertex numbers than the original, as {} shows; check the store that it was "
        "written from, or an edge list",
        second.string(), formats::id_map_path(second).string());
  }
  const bool only_second = is_store(first) && !is_store(second);
  const Store original =
      load_graph(context, {first}, only_second ? ImportOptions{} : arguments.import);
  if (is_store(second)) return {original, load_graph(context, {second})};
  ImportOptions options =
      only_second || first.extension() == second.extension() ? arguments.import : ImportOptions{};
  // A file that another tool wrote may not say that it is directed.
  options.directed = original.info().directed;
  // Weights that the original lacks can only be factors, whatever the format says.
  if (original.info().weights == WeightKind::none) options.weights_are = WeightKind::strengths;
  return {original, load_graph(context, {second}, options)};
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
  const CheckResult result = Checker(context, original, arguments.check).check(compressed);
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
