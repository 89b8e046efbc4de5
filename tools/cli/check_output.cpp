#include "cli/check_output.hpp"

#include <cmath>
#include <nlohmann/json.hpp>

#include "algorithms/algorithm_table.hpp"
#include "base/fail.hpp"
#include "base/text.hpp"
#include "cli/describe.hpp"

namespace slim::cli {
namespace {

using Rows = std::vector<std::vector<std::string>>;

bool is_whole(double value) { return value == std::floor(value) && std::abs(value) < 0x1p53; }

Json difference_json(u64 before, u64 after) {
  return static_cast<i64>(before) - static_cast<i64>(after);
}

}  // namespace

void declare_algorithm_options(Options& options, AlgorithmOptions& out) {
  options.repeated("--source", "ID", "Where searches start (default: sampled vertices)",
                   out.sources);
  options.option("--samples", "N|all", "How many sources to sample", [&](const std::string& text) {
    out.samples = text == "all" ? AlgorithmOptions::kAllSources : parse_count(text).value_or(0);
    if (out.samples == 0)
      fail_usage("--samples cannot be {}; it takes 1 or more, or all", quote(text));
  });
  options.exclusive("--source", "--samples");
  options.count("--iterations", "Rounds of pagerank and ppr (default: until they settle)", 1,
                1000000, [&](u64 count) { out.iterations = static_cast<unsigned>(count); });
  options.option(
      "--damping", "F", "PageRank's damping (default: 0.85)", [&](const std::string& text) {
        out.damping = parse_real(text).value_or(-1);
        if (!(out.damping >= 0 && out.damping < 1)) {
          fail_usage("--damping cannot be {}; it is at least 0 and less than 1", quote(text));
        }
      });
  options.flag("--exact", "Find optimal matchings and edge covers, in memory", out.exact);
  options.option("--labels", "FILE", "Rows of 'id label', for the algorithm labels",
                 [&](const std::string& file) { out.labels = labels_in(file); });
}

void declare_check_options(Options& options, CheckOptions& out) {
  options.option("--for", "TASK", "Judge by one of: " + join(task_names(), ", "),
                 [&](const std::string& name) { out.task = task_named(name); });
  options.option("--algorithms", "A,B|all",
                 "What to run (default: degrees,components,pagerank,strengths)",
                 [&](const std::string& text) {
                   out.algorithms = split(text, ',');
                   for (const std::string& name : out.algorithms) {
                     if (name != "all") find_algorithm(name);
                   }
                 });
  options.repeated("--require", "BOUND", "Exit with 3 unless it holds, as in 'pagerank.kl<0.05'",
                   [&](const std::string& text) { out.requirements.emplace_back(text); });
  declare_algorithm_options(options, out.algorithm_options);
}

std::string describe_algorithms() {
  Rows rows;
  for (const AlgorithmEntry& entry : algorithm_table()) {
    rows.push_back({"", std::string(entry.name), std::string(entry.summary)});
  }
  return "Algorithms:\n" + format_table(rows);
}

Json number_json(double value) {
  return is_whole(value) ? Json(static_cast<i64>(value)) : Json(value);
}

Json check_json(const CheckResult& result) {
  Json results = Json::object();
  Json methods = Json::object();
  Json skipped = Json::object();
  for (const Comparison& comparison : result.comparisons) {
    const std::string& name = comparison.algorithm;
    if (!comparison.skipped.empty()) {
      skipped[name] = comparison.skipped;
      continue;
    }
    for (const auto& [metric, value] : comparison.values())
      results[name][metric] = number_json(value);
    methods[name] = {{"exactness", to_string(comparison.exactness)}, {"method", comparison.method}};
  }
  Json guarantees = Json::array();
  for (const GuaranteeResult& tested : result.guarantees) {
    guarantees.push_back({{"kind", to_string(tested.guarantee.kind)},
                          {"bound", number_json(tested.guarantee.bound)},
                          {"verdict", to_string(tested.verdict)},
                          {"sampled", tested.sampled},
                          {"detail", tested.detail}});
  }
  Json requirements = Json::array();
  for (const RequirementResult& bound : result.requirements) {
    requirements.push_back({{"requirement", bound.text},
                            {"met", bound.met},
                            {"value", bound.value ? number_json(*bound.value) : Json()},
                            {"reason", bound.reason}});
  }
  Json bins = Json::array();
  for (const DegreeBin& bin : result.degree_bins) {
    bins.push_back({{"least", bin.least},
                    {"most", bin.most},
                    {"original", bin.original},
                    {"compressed", bin.compressed}});
  }
  const auto text_or_null = [](std::string_view text) {
    return text.empty() ? Json() : Json(text);
  };
  return {{"passed", result.passed()},
          {"grade", text_or_null(result.grade ? to_string(*result.grade) : "")},
          {"graded_by", text_or_null(result.graded_by)},
          {"grade_reason", result.grade_reason},
          {"advice", text_or_null(result.advice)},
          {"task", text_or_null(result.task ? to_string(*result.task) : "")},
          {"foreign_edges", result.foreign_edges},
          {"missing_vertices", result.missing_vertices},
          {"original", info_json(result.original)},
          {"compressed", info_json(result.compressed)},
          {"saved",
           {{"edges", difference_json(result.original.edges, result.compressed.edges)},
            {"bytes", difference_json(result.original.bytes, result.compressed.bytes)}}},
          {"round_speed_up", result.round_speed_up() ? Json(*result.round_speed_up()) : Json()},
          {"results", results},
          {"methods", methods},
          {"skipped", skipped},
          {"guarantees", guarantees},
          {"requirements", requirements},
          {"degree_bins", bins}};
}

}  // namespace slim::cli
