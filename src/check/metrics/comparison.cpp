#include "check/metrics/comparison.hpp"

#include <cmath>

#include "algorithms/support/cut_weight.hpp"
#include "algorithms/support/vertex_values.hpp"
#include "check/alignment.hpp"
#include "check/metrics/arrivals.hpp"
#include "check/metrics/likeness_metrics.hpp"
#include "check/metrics/pair_counts.hpp"
#include "check/metrics/task_metrics.hpp"
#include "kernels/triangle/triangle_estimates.hpp"
#include "slim/metrics.hpp"

namespace slim {
namespace {

using Goal = Metric::Goal;

double ratio_of(double original, double compressed) {
  if (original == compressed) return 1;
  return original == 0 ? kUnreachable : compressed / original;
}

Metric ratio_metric(std::string_view figure, std::string_view label, Goal goal = Goal::near_one) {
  return {figure == "value" ? "ratio" : std::string(figure) + "_ratio",
          std::string(label),
          goal,
          1,
          false,
          0,
          0};
}

Metric ratio_metric(const FigureEntry& figure) {
  return ratio_metric(figure.name, figure.label,
                      figure.more_is_better ? Goal::higher : Goal::near_one);
}

void set_figures(Metric& metric, double original, double compressed) {
  metric.original = original;
  metric.compressed = compressed;
  metric.value = ratio_of(original, compressed);
}

const VertexValues& first_column(const AlgorithmResult& result) { return result.columns[0].values; }

/// How often each value occurs in the two series. Degrees take about sqrt(m) different values.
std::map<double, std::array<u64, 2>> histogram_of(const VertexValues& original,
                                                  const VertexValues& compressed) {
  std::map<double, std::array<u64, 2>> counts;
  std::vector<std::array<u64, 2>> small(1 << 12);
  const auto slot = [&](double value) -> std::array<u64, 2>& {
    const auto index = static_cast<size_t>(value);
    return index < small.size() ? small[index] : counts[value];
  };
  for_each_value(original, compressed, [&](Vertex, double before, double after) {
    ++slot(before)[0];
    ++slot(after)[1];
  });
  for (size_t value = 0; value < small.size(); ++value) {
    if (small[value][0] + small[value][1] > 0) counts[static_cast<double>(value)] = small[value];
  }
  return counts;
}

void set_divergence(std::vector<Metric>& metrics, const Divergence& found) {
  metrics[0].value = found.kl;
  metrics[1].value = found.js;
}

void compare_distributions(const ResultPair& pair, std::vector<Metric>& metrics) {
  set_divergence(metrics, divergence(first_column(pair.before), first_column(pair.after)));
}

void compare_histograms(const ResultPair& pair, std::vector<Metric>& metrics) {
  const auto counts = histogram_of(first_column(pair.before), first_column(pair.after));
  const auto side = [&](size_t index) {
    auto next = counts.begin();
    return VertexValues(pair.context, counts.size(),
                        [&](Vertex) { return static_cast<double>((next++)->second[index]); });
  };
  set_divergence(metrics, divergence(side(0), side(1)));
}

void compare_orders(const ResultPair& pair, std::vector<Metric>& metrics) {
  const VertexValues& before = first_column(pair.before);
  const VertexValues& after = first_column(pair.after);
  const u64 top = top_size(before.size());
  metrics[2].value = overlap_of_tops(pair, before, after);
  metrics[2].label = "top " + std::to_string(top) + " still on top";
  if (!pair.reorderings) {
    metrics.erase(metrics.begin(), metrics.begin() + 2);
    return;
  }
  metrics[0].value = reordered_pairs(pair.context, before, after);
  metrics[1].value = reordered_neighbours(pair.context, pair.original, before, after);
}

void compare_components(const ResultPair& pair, std::vector<Metric>& metrics) {
  if (are_equal(pair.context, first_column(pair.before), first_column(pair.after))) return;
  const PairCounts counts =
      count_pairs(pair.context, first_column(pair.before), first_column(pair.after));
  metrics[0].value =
      share_of(counts.tied_in_original - counts.tied_in_both, counts.tied_in_original);
}

void compare_distances(const ResultPair& pair, std::vector<Metric>& metrics) {
  u64 reachable = 0;
  u64 lost = 0;
  u64 measured = 0;
  bool zero_grew = false;
  double sum = 0;
  double worst = 0;
  for (size_t i = 0; i < pair.before.columns.size(); ++i) {
    for_each_value(pair.before.columns[i].values, pair.after.columns[i].values,
                   [&](Vertex vertex, double before, double after) {
                     if (vertex == pair.before.sources[i] || before == kUnreachable) return;
                     ++reachable;
                     lost += static_cast<u64>(after == kUnreachable);
                     zero_grew |= before == 0 && after > 0 && after != kUnreachable;
                     if (after == kUnreachable || before == 0) return;
                     ++measured;
                     sum += after / before;
                     worst = std::max(worst, after / before);
                   });
  }
  // If every pair is lost, a bound on the stretch must not pass.
  const double without_pairs = lost > 0 || zero_grew ? kUnreachable : 1;
  metrics[0].value = measured > 0 ? share_of(sum, measured) : without_pairs;
  metrics[1].value = measured > 0 && !zero_grew ? worst : without_pairs;
  metrics[2].value = share_of(lost, reachable);
}

void compare_levels(const ResultPair& pair, std::vector<Metric>& metrics) {
  const auto& columns = pair.before.columns;
  const u64 vertices = pair.original.info().vertices;
  const bool directed = pair.original.info().directed;
  const u64 at_once =
      std::max<u64>(available_memory(pair.context) / 2 / (vertices * sizeof(u32) + 1), 1);
  u64 lost = 0;
  for (size_t first = 0; first < columns.size(); first += at_once) {
    const size_t count = std::min(at_once, columns.size() - first);
    const Buffer<u32> levels(pair.context, vertices * count, "finding the critical edges");
    for (size_t i = 0; i < count; ++i) {
      for_each_value(columns[first + i].values, [&](Vertex vertex, double level) {
        levels[vertex * count + i] = level == kUnreachable ? kNoVertex : static_cast<u32>(level);
      });
    }
    scan_differences(pair.context, pair.original, pair.compressed, [&](const Difference& edge) {
      for (size_t i = 0; edge.lost && i < count; ++i) {
        const u64 from = levels[source_of(edge.key) * count + i];
        const u64 to = levels[target_of(edge.key) * count + i];
        lost += static_cast<u64>(from + 1 == to || (!directed && to + 1 == from));
      }
    });
  }
  metrics[0].value =
      1 - share_of(share_of(lost, columns.size()), pair.before.figure("critical_edges"));
}

void compare_sides(const ResultPair& pair, std::vector<Metric>& metrics) {
  const double weight = pair.before.figure();
  set_figures(metrics[0], weight,
              cut_weight(pair.context, pair.compressed, first_column(pair.before)));
  set_figures(metrics[1], weight,
              cut_weight(pair.context, pair.original, first_column(pair.after)));
}

void compare_samples(const ResultPair& pair, std::vector<Metric>& metrics) {
  const auto& samples = pair.before.samples;
  for (size_t i = 0; i < samples.size(); ++i) {
    const double error = std::abs(ratio_of(samples[i], pair.after.samples[i]) - 1);
    metrics[0].value += share_of(error, samples.size());
    metrics[1].value = std::max(metrics[1].value, error);
  }
}

void compare_estimate(const ResultPair& pair, std::vector<Metric>& metrics) {
  if (!pair.edge_chance || *pair.edge_chance == 0) return metrics.clear();
  const double chance = *pair.edge_chance;
  // Two vertices that had arcs both ways had two chances to stay joined.
  const double estimate =
      pair.compressed.info().directed
          ? estimate_triangles(pair.context, pair.compressed, {1 / chance, false}, false).triangles
          : pair.after.figure() / (chance * chance * chance);
  set_figures(metrics[0], pair.before.figure(), estimate);
  metrics[0].estimate = true;
}

struct MetricGroup {
  AlgorithmEntry::Trait trait;
  std::vector<Metric> metrics;
  void (*fill)(const ResultPair&, std::vector<Metric>&);
};

const std::vector<MetricGroup>& metric_groups() {
  using enum AlgorithmEntry::Trait;
  static const std::vector<MetricGroup> groups{
      {kTriangles, {ratio_metric("estimate", "unbiased estimate")}, compare_estimate},
      {kDistribution,
       {{"kl", "KL divergence in bits"}, {"js", "Jensen-Shannon divergence"}},
       compare_distributions},
      {kHistogram,
       {{"kl", "distribution: KL in bits"}, {"js", "distribution: Jensen-Shannon"}},
       compare_histograms},
      {kOrder,
       {{"reordered_pairs", "share of pairs reordered"},
        {"reordered_neighbours", "share of neighbours reordered"},
        {"top_overlap", "top vertices still on top", Goal::higher}},
       compare_orders},
      {kComponents, {{"disconnected_pairs", "share of pairs disconnected"}}, compare_components},
      {kDistances,
       {{"mean_stretch", "mean stretch", Goal::near_one},
        {"worst_stretch", "worst stretch", Goal::near_one},
        {"unreachable_pairs", "share of pairs now unreachable"}},
       compare_distances},
      {kLevels,
       {{"critical_edges_kept", "share of critical edges kept", Goal::higher}},
       compare_levels},
      {kSides,
       {ratio_metric("same", "original's cut, in each graph"),
        ratio_metric("found", "each graph's cut, in the original")},
       compare_sides},
      {kSamples,
       {{"mean_error", "form: mean relative error"}, {"worst_error", "form: worst relative error"}},
       compare_samples},
      {kAmounts,
       {{"mean_error", "mean relative error"}, {"worst_error", "worst relative error"}},
       compare_amounts},
      {kArrivals,
       {{"in_mean_error", "in-strength: mean error"}, {"flow_mean_error", "flow in: mean error"}},
       compare_arrivals},
      {kWalks,
       {{"distance", "share of the rank that moved"},
        {"top_overlap", "top vertices still on top", Goal::higher}},
       compare_walks},
      {kFeatures, {{"error", "relative error"}}, compare_features},
      {kPartition,
       {ratio_metric("modularity", "modularity in the original", Goal::higher),
        {"nmi", "normalised mutual information", Goal::higher},
        {"cut_error", "boundaries: mean relative error"}},
       compare_partitions},
  };
  return groups;
}

}  // namespace

std::vector<const AlgorithmEntry*> selected_algorithms(const CheckOptions& options) {
  std::vector<std::string> names = options.algorithms;
  const bool all = std::erase(names, "all") > 0;
  for (const std::string& name : names) find_algorithm(name);
  if (options.task) std::ranges::copy(algorithms_for(*options.task), std::back_inserter(names));
  for (const Requirement& bound : options.requirements) names.push_back(bound.algorithm());
  const bool defaults = options.algorithms.empty() && !options.task;
  std::vector<const AlgorithmEntry*> selected;
  for (const AlgorithmEntry& entry : algorithm_table()) {
    const bool unasked = entry.has(AlgorithmEntry::kNeedsLabels)
                             ? options.algorithm_options.labels != nullptr
                             : all || (defaults && entry.has(AlgorithmEntry::kDefault));
    if (!unasked && std::ranges::find(names, entry.name) == names.end()) continue;
    validate_options(entry, options.algorithm_options);
    selected.push_back(&entry);
  }
  return selected;
}

bool depend_on_factors(const std::vector<Requirement>& requirements) {
  return std::ranges::any_of(requirements, [](const Requirement& bound) {
    return find_algorithm(bound.algorithm()).has(AlgorithmEntry::kUsesFactors);
  });
}

std::vector<Metric> metrics_of(const AlgorithmEntry& entry) {
  if (is_likeness(entry)) return likeness_metrics();
  std::vector<Metric> metrics;
  for (const FigureEntry& figure : entry.figures) {
    if (figure.compared) metrics.push_back(ratio_metric(figure));
  }
  for (const MetricGroup& group : metric_groups()) {
    if (entry.has(group.trait))
      metrics.insert(metrics.end(), group.metrics.begin(), group.metrics.end());
  }
  return metrics;
}

Comparison compare(const AlgorithmEntry& entry, const ResultPair& results) {
  const AlgorithmResult& before = results.before;
  const AlgorithmResult& after = results.after;
  const AlgorithmResult& less_exact = after.exactness > before.exactness ? after : before;
  Comparison comparison{
      std::string(entry.name), {},           less_exact.exactness, less_exact.method, {},
      before.seconds,          after.seconds};
  for (const FigureEntry& figure : entry.figures) {
    if (!figure.compared) continue;
    set_figures(comparison.metrics.emplace_back(ratio_metric(figure)), before.figure(figure.name),
                after.figure(figure.name));
  }
  for (const MetricGroup& group : metric_groups()) {
    if (!entry.has(group.trait)) continue;
    std::vector<Metric> metrics = group.metrics;
    group.fill(results, metrics);
    comparison.metrics.insert(comparison.metrics.end(), metrics.begin(), metrics.end());
  }
  if (is_likeness(entry)) compare_likeness(results, comparison);
  if (entry.has(AlgorithmEntry::kTimesRounds)) {
    comparison.rounds = {before.figure("rounds"), after.figure("rounds"), before.seconds_per_round,
                         after.seconds_per_round};
  }
  for (Metric& metric : comparison.metrics)
    metric.estimate |= comparison.exactness != Exactness::exact;
  return comparison;
}

std::vector<DegreeBin> bin_degrees(const VertexValues& original, const VertexValues& compressed) {
  std::vector<DegreeBin> bins;
  for (const auto& [degree, counts] : histogram_of(original, compressed)) {
    while (bins.empty() || static_cast<double>(bins.back().most) < degree) {
      const u64 next = u64{1} << bins.size();
      bins.push_back({next / 2, next - 1});
    }
    bins.back().original += counts[0];
    bins.back().compressed += counts[1];
  }
  return bins;
}

}  // namespace slim
