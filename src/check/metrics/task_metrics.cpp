#include "check/metrics/task_metrics.hpp"

#include <cmath>

#include "algorithms/support/groups.hpp"
#include "algorithms/support/modularity.hpp"
#include "algorithms/support/top_vertices.hpp"
#include "external/sorted_keys.hpp"
#include "slim/metrics.hpp"

namespace slim {
namespace {

/// The entropy of the common refinement of two partitions.
double joint_entropy(Context& context, const VertexValues& a, const VertexValues& b) {
  Sorter<u64> sorter(context, available_memory(context), a.size());
  SorterFeed<u64> feed(sorter);
  for_each_value(a, b, [&](Vertex, double first, double second) {
    feed.add(edge_key(static_cast<Vertex>(first), static_cast<Vertex>(second)));
  });
  feed.flush();
  sorter.finish();
  double entropy = 0;
  for (SortedCursor<u64> cursor(sorter); !cursor.done();) {
    u64 count = 0;
    for (const u64 key = cursor.peek(); !cursor.done() && cursor.peek() == key; cursor.take())
      ++count;
    entropy -= share_of(count, a.size()) * std::log(share_of(count, a.size()));
  }
  return entropy;
}

/// The mutual information over the mean of the two entropies.
double normalised_mutual_information(Context& context, const VertexValues& a,
                                     const VertexValues& b) {
  const double apart = joint_entropy(context, a, a) + joint_entropy(context, b, b);
  if (apart == 0) return 1;
  return std::clamp(2 * (apart - joint_entropy(context, a, b)) / apart, 0.0, 1.0);
}

double boundary_error(const ResultPair& pair, const VertexValues& communities) {
  const Buffer<Boundary> before = boundaries_of({pair.context, pair.original}, communities);
  const Buffer<Boundary> after = boundaries_of({pair.context, pair.compressed}, communities);
  // A boundary of a few edges is all noise, so those count only if there is no larger one.
  for (const u64 least_edges : {20U, 1U}) {
    double sum = 0;
    u64 count = 0;
    for (size_t name = 0; name < before.size(); ++name) {
      if (before[name].edges < least_edges || before[name].strength == 0) continue;
      sum += std::abs(after[name].strength / before[name].strength - 1);
      ++count;
    }
    if (count > 0) return share_of(sum, count);
  }
  return 0;
}

}  // namespace

RelativeErrors relative_errors(const VertexValues& original, const VertexValues& compressed) {
  double sum = 0;
  double worst = 0;
  u64 count = 0;
  for_each_value(original, compressed, [&](Vertex, double before, double after) {
    if (before == 0) return;
    const double error = std::abs(after / before - 1);
    sum += error;
    ++count;
    worst = std::max(worst, error);
  });
  return {share_of(sum, count), worst};
}

void compare_amounts(const ResultPair& pair, std::vector<Metric>& metrics) {
  const auto [mean, worst] =
      relative_errors(pair.before.columns[0].values, pair.after.columns[0].values);
  metrics[0].value = mean;
  metrics[1].value = worst;
}

double overlap_of_tops(const ResultPair& pair, const VertexValues& before,
                       const VertexValues& after) {
  const u64 top = top_size(before.size());
  if (top == 0 || !(pair.merged_vertices || pair.removed_vertices))
    return top_overlap(before, after, top);
  const auto least_on_top = [top](const VertexValues& values) {
    const auto best = highest_values(values, top);
    return best.empty() ? 0 : best.back().value;
  };
  const double cutoff_before = least_on_top(before);
  const double cutoff_after = least_on_top(after);
  std::array<u64, 2> above{};  // All those above the cutoff, and those of them that were on top.
  std::array<u64, 2> tied{};
  for_each_value(before, after, [&](Vertex, double was, double is) {
    if (is < cutoff_after) return;
    auto& counts = is > cutoff_after ? above : tied;
    ++counts[0];
    counts[1] += u64{was >= cutoff_before};
  });
  return share_of(static_cast<double>(above[1]) +
                      static_cast<double>(top - above[0]) * share_of(tied[1], tied[0]),
                  top);
}

void compare_walks(const ResultPair& pair, std::vector<Metric>& metrics) {
  const size_t sources = pair.before.columns.size();
  const u64 top = top_size(pair.original.info().vertices);
  double distance = 0;
  double overlap = 0;
  for (size_t i = 0; i < sources; ++i) {
    const VertexValues& before = pair.before.columns[i].values;
    const VertexValues& after = pair.after.columns[i].values;
    for_each_value(before, after, [&](Vertex, double p, double q) { distance += std::abs(p - q); });
    overlap += overlap_of_tops(pair, before, after);
  }
  metrics[0].value = share_of(distance / 2, sources);
  metrics[1].value = sources > 0 ? share_of(overlap, sources) : 1;
  metrics[1].label = "top " + std::to_string(top) + " still on top";
}

void compare_features(const ResultPair& pair, std::vector<Metric>& metrics) {
  double wrong = 0;
  double whole = 0;
  for (size_t i = 0; i < pair.before.columns.size(); ++i) {
    for_each_value(pair.before.columns[i].values, pair.after.columns[i].values,
                   [&](Vertex, double before, double after) {
                     wrong += (after - before) * (after - before);
                     whole += before * before;
                   });
  }
  metrics[0].value = std::sqrt(share_of(wrong, whole));
}

void compare_partitions(const ResultPair& pair, std::vector<Metric>& metrics) {
  constexpr double kRounding = 1e-12;
  const VertexValues& before = pair.before.columns[0].values;
  const VertexValues& after = pair.after.columns[0].values;
  const double best = pair.before.figure("modularity");
  const double found = modularity_of({pair.context, pair.original},
                                     loop_strengths(pair.context, pair.original), after);
  metrics[0].original = best;
  metrics[0].compressed = found;
  // A graph without communities, such as a clique, has a modularity of 0.
  metrics[0].value = best > kRounding ? found / best : found >= best - kRounding ? 1 : 0;
  metrics[1].value = normalised_mutual_information(pair.context, before, after);
  metrics[2].value = boundary_error(pair, before);
}

}  // namespace slim
