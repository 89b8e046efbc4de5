#include "check/metrics/key_metrics.hpp"

#include <algorithm>
#include <map>

#include "traverse/strength_sums.hpp"

namespace slim {

std::vector<const Metric*> key_metrics(const Comparison& comparison) {
  // Any other algorithm has its first.
  static const std::map<std::string_view, std::vector<std::string_view>> chosen{
      {"degrees", {"kl", "ratio"}},
      {"pagerank", {"kl", "top_overlap"}},
      {"laplacian", {"mean_error", "eigenvalue_ratio"}},
      {"bfs", {"mean_stretch", "unreachable_pairs"}},
      {"sssp", {"mean_stretch", "unreachable_pairs"}},
      {"betweenness", {"top_overlap"}},
      {"cut", {"same_ratio", "found_ratio"}},
      {"strengths", {"mean_error", "worst_error", "in_mean_error", "flow_mean_error"}},
      {"ppr", {"distance", "top_overlap"}},
      {"communities", {"modularity_ratio", "nmi", "cut_error"}},
      {"likeness", {"mean", "degrees", "clustering", "cores", "largest"}},
  };
  const auto found = chosen.find(comparison.algorithm);
  if (found == chosen.end()) return {&comparison.metrics.front()};
  std::vector<const Metric*> metrics;
  for (const std::string_view name : found->second) {
    const auto metric = std::ranges::find(comparison.metrics, name, &Metric::name);
    if (metric != comparison.metrics.end()) metrics.push_back(&*metric);
  }
  return metrics;
}

bool is_required(const CheckResult& check, const Comparison& comparison, const Metric& metric) {
  const std::string name = comparison.algorithm + "." + metric.name;
  return std::ranges::any_of(check.requirements, [&](const RequirementResult& bound) {
    return bound.text.substr(0, bound.text.find_first_of("<>=")) == name;
  });
}

bool ignores_weights(const CheckResult& check, const Comparison& comparison) {
  return comparison.algorithm == "degrees" && has_strengths(check.compressed);
}

}  // namespace slim
