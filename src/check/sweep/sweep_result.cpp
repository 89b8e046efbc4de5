// Reading a sweep's points: which metrics there are, and which scheme does best by each.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/text.hpp"
#include "check/metrics/key_metrics.hpp"
#include "check/sweep/sweep.hpp"

namespace slim {
namespace {

bool is_headline(const CheckResult& check, const Comparison& comparison, const Metric& metric) {
  if (is_required(check, comparison, metric)) return true;
  // Most of a sweep's schemes reweight, and for those `degrees` is no measure of the loss.
  if (comparison.algorithm == "degrees" && check.value("strengths.mean_error")) return false;
  return &metric == key_metrics(comparison).front();
}

double loss_of(Metric::Goal goal, double value) {
  if (goal == Metric::Goal::near_one) return std::abs(std::log(std::abs(value)));
  return goal == Metric::Goal::lower ? value : 1 - value;
}

}  // namespace

std::string format_share(double share) { return fmt::format("{:.4g}%", 100 * share); }

double SweepPoint::share() const {
  if (check.original.edges == 0) return 1;
  return static_cast<double>(check.compressed.edges) / static_cast<double>(check.original.edges);
}

double SweepPoint::speed_up() const {
  double before = 0;
  double after = 0;
  for (const Comparison& comparison : check.comparisons) {
    before += comparison.seconds_original;
    after += comparison.seconds_compressed;
  }
  return after > 0 ? before / after : 1;
}

std::vector<SweepMetric> SweepResult::metrics() const {
  std::vector<SweepMetric> list;
  for (const SweepPoint& point : points) {
    for (const Comparison& comparison : point.check.comparisons) {
      for (const Metric& metric : comparison.metrics) {
        const std::string name = comparison.algorithm + "." + metric.name;
        if (std::ranges::find(list, name, &SweepMetric::name) != list.end()) continue;
        list.push_back(
            {name, metric.label, metric.goal, is_headline(point.check, comparison, metric)});
      }
    }
  }
  return list;
}

double SweepResult::share_of(const SweepPoint& point) const {
  if (!by_vertices || original.vertices == 0) return point.share();
  return static_cast<double>(point.check.compressed.vertices) /
         static_cast<double>(original.vertices);
}

std::vector<std::string> SweepResult::best(const SweepMetric& metric, double keep) const {
  // Sampling overshoots a little by chance; a scheme that cannot get near the size cannot win.
  const double edges = keep * static_cast<double>(original.edges);
  const double most_edges = 1.02 * edges + 3 * std::sqrt(edges) + 1;
  std::vector<std::string> winners;
  double least = HUGE_VAL;
  for (const SweepPoint& point : points) {
    const auto value = point.check.value(metric.name);
    if (point.searched || point.keep != keep || !value ||
        (!by_vertices && static_cast<double>(point.check.compressed.edges) > most_edges)) {
      continue;
    }
    const double loss = loss_of(metric.goal, *value);
    if (loss < least - 1e-12) {
      winners.clear();
      least = loss;
    }
    if (loss <= least + 1e-12) winners.push_back(point.scheme);
  }
  return winners;
}

std::string SweepResult::describe_best(const SweepMetric& metric) const {
  std::vector<std::string> parts;
  for (size_t first = 0, end = 0; first < keeps.size(); first = end) {
    const auto winners = best(metric, keeps[first]);
    while (end < keeps.size() && best(metric, keeps[end]) == winners) ++end;
    if (winners.empty()) continue;
    const bool all = winners.size() > 2 && winners.size() == schemes.size();
    parts.push_back(fmt::format("{} ({}{})", all ? "all alike" : join(winners, " = "),
                                format_share(keeps[first]),
                                end > first + 1 ? " to " + format_share(keeps[end - 1]) : ""));
  }
  return join(parts, "; ");
}

std::pair<const SweepPoint*, std::string> featured_point(const SweepResult& result) {
  const auto metrics = result.metrics();
  auto metric = std::ranges::find(metrics, "labels.ratio", &SweepMetric::name);
  if (metric == metrics.end())
    metric = std::ranges::find(metrics, "pagerank.kl", &SweepMetric::name);
  if (metric == metrics.end()) metric = std::ranges::find(metrics, true, &SweepMetric::headline);
  std::vector<double> keeps = metric != metrics.end() ? result.keeps : std::vector<double>{};
  std::ranges::sort(keeps, {}, [](double keep) { return std::abs(keep - 0.5); });
  for (const double keep : keeps) {
    const auto winners = result.best(*metric, keep);
    for (const SweepPoint& point : result.points) {
      if (winners.empty() || point.scheme != winners[0] || point.keep != keep) continue;
      return {&point,
              fmt::format("At {} of the {}, {} does best by {}.", format_share(keep),
                          result.by_vertices ? "vertices" : "edges", point.scheme, metric->name)};
    }
  }
  const auto first = std::ranges::find_if(result.points, &std::string::empty, &SweepPoint::refused);
  return {&*first,
          fmt::format("{} keeps {} of the edges.", first->spec, format_share(first->share()))};
}

}  // namespace slim
