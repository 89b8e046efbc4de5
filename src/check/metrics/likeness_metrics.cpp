#include "check/metrics/likeness_metrics.hpp"

#include <cmath>

#include "external/sorter.hpp"

namespace slim {
namespace {

/// Adds the values that are not NaN, with `side` in the lowest bit. None is negative, so their bits
/// sort as they do.
void add_side(Sorter<u64>& sorter, const VertexValues& values, u64 side) {
  Vec<u64> keys;
  for_each_value(values, [&](Vertex, double value) {
    if (!std::isnan(value)) keys.push_back(std::bit_cast<u64>(value) << 1 | side);
    if (keys.size() < kValuesPerRead) return;
    sorter.add(keys);
    keys.clear();
  });
  sorter.add(keys);
}

/// The Kolmogorov-Smirnov distance between the two graphs' columns. `outline` gets enough points to
/// draw both distributions.
double compare_column(const ResultPair& pair, size_t column, Distribution& outline) {
  const VertexValues& before = pair.before.columns[column].values;
  const VertexValues& after = pair.after.columns[column].values;
  Sorter<u64> sorter(pair.context, available_memory(pair.context), before.size() + after.size());
  add_side(sorter, before, 0);
  add_side(sorter, after, 1);
  sorter.finish();

  constexpr double kStep = 0.05;
  const std::array totals{pair.before.figure(), pair.after.figure()};
  std::array<u64, 2> seen{};
  double distance = 0;
  for (SortedCursor<u64> cursor(sorter); !cursor.done();) {
    const u64 bits = cursor.peek() >> 1;
    while (!cursor.done() && cursor.peek() >> 1 == bits) ++seen[cursor.take() & 1];
    const Distribution::Point point{std::bit_cast<double>(bits), share_of(seen[0], totals[0]),
                                    share_of(seen[1], totals[1])};
    distance = std::max(distance, std::abs(point.original - point.compressed));
    const auto is_new = [&](const Distribution::Point& last) {
      return point.original >= last.original + kStep ||
             point.compressed >= last.compressed + kStep ||
             (point.value >= 1 && point.value >= 2 * last.value);
    };
    if (outline.points.empty() || cursor.done() || is_new(outline.points.back()))
      outline.points.push_back(point);
  }
  return distance;
}

}  // namespace

std::vector<Metric> likeness_metrics() {
  return {{"mean", "mean of the four distances"},
          {"degrees", "degrees: KS distance"},
          {"clustering", "clustering: KS distance"},
          {"cores", "core numbers: KS distance"},
          {"largest", "largest component: difference"}};
}

void compare_likeness(const ResultPair& pair, Comparison& comparison) {
  std::vector<Metric>& metrics = comparison.metrics = likeness_metrics();
  for (size_t column = 0; column < pair.before.columns.size(); ++column) {
    Metric& metric = metrics[column + 1];
    metric.value = compare_column(pair, column,
                                  comparison.distributions.emplace_back(Distribution{metric.name}));
  }
  metrics.back().value =
      std::abs(pair.before.figure("largest_share") - pair.after.figure("largest_share"));
  for (size_t i = 1; i < metrics.size(); ++i)
    metrics[0].value += share_of(metrics[i].value, metrics.size() - 1);
}

}  // namespace slim
