#include "slim/metrics.hpp"

#include <cmath>
#include <queue>

#include "algorithms/support/vertex_values.hpp"
#include "algorithms/support/workspace.hpp"
#include "base/fail.hpp"
#include "check/metrics/pair_counts.hpp"

namespace slim {
namespace {

void require_same_size(u64 a, u64 b) {
  if (a != b) fail_usage("cannot compare the values of {} vertices with those of {}", a, b);
}

/// Ascending.
std::vector<Vertex> top_vertices(const VertexValues& values, u64 count) {
  std::priority_queue<std::pair<double, Vertex>> worst_first;
  for_each_value(values, [&](Vertex vertex, double value) {
    if (worst_first.size() == count && -value >= worst_first.top().first) return;
    worst_first.emplace(-value, vertex);
    if (worst_first.size() > count) worst_first.pop();
  });
  std::vector<Vertex> top;
  for (; !worst_first.empty(); worst_first.pop()) top.push_back(worst_first.top().second);
  std::sort(top.begin(), top.end());
  return top;
}

int order_of(double a, double b) { return static_cast<int>(a > b) - static_cast<int>(a < b); }

}  // namespace

Divergence divergence(const VertexValues& original, const VertexValues& compressed) {
  require_same_size(original.size(), compressed.size());
  double total_p = 0;
  double total_q = 0;
  double least_q = kUnreachable;
  double zeros = 0;
  for_each_value(original, compressed, [&](Vertex, double p, double q) {
    if (!(p >= 0 && q >= 0)) fail_usage("a distribution cannot have the value {}", std::min(p, q));
    total_p += p;
    total_q += q;
    if (q > 0) least_q = std::min(least_q, q);
    if (q == 0 && p > 0) ++zeros;
  });
  if (total_p == 0 && total_q == 0) return {};
  if (total_p == 0 || total_q == 0) return {kUnreachable, 1};

  const double filler = least_q / 2;
  const double filled_total = total_q + zeros * filler;
  const auto term = [](double p, double q) { return p > 0 ? p * std::log2(p / q) : 0; };
  Divergence sum;
  for_each_value(original, compressed, [&](Vertex, double before, double after) {
    const double p = before / total_p;
    const double q = after / total_q;
    sum.kl += term(p, (after > 0 ? after : filler) / filled_total);
    sum.js += (term(p, (p + q) / 2) + term(q, (p + q) / 2)) / 2;
  });
  return {std::max(sum.kl, 0.0), std::clamp(sum.js, 0.0, 1.0)};
}

double reordered_pairs(Context& context, const VertexValues& original,
                       const VertexValues& compressed) {
  require_same_size(original.size(), compressed.size());
  const PairCounts counts = count_pairs(context, original, compressed);
  const u64 tied_once = (counts.tied_in_original - counts.tied_in_both) +
                        (counts.tied_in_compressed - counts.tied_in_both);
  return share_of(counts.opposite, counts.pairs) + share_of(tied_once, counts.pairs) / 2;
}

double reordered_neighbours(Context& context, const Store& graph, const VertexValues& original,
                            const VertexValues& compressed) {
  require_same_size(original.size(), compressed.size());
  require_same_size(original.size(), graph.info().vertices);
  struct Both {
    double before;
    double after;
  };
  const VertexArray<Both> values(context, original.size());
  parallel_ranges(context, values.size(), kValuesPerRead, [&](u64 begin, u64 end) {
    Vec<Both> piece(end - begin);
    for_each_value(original, begin, end,
                   [&](Vertex vertex, double value) { piece[vertex - begin].before = value; });
    for_each_value(compressed, begin, end,
                   [&](Vertex vertex, double value) { piece[vertex - begin].after = value; });
    values.write(begin, piece);
  });
  const Totals halves(context, 1);
  EdgePasses(context, graph)
      .for_each(
          {"comparing neighbours"},
          [](const Edge&, const Both& a, const Both& b, u64* sum) {
            *sum += static_cast<u64>(
                std::abs(order_of(a.before, b.before) - order_of(a.after, b.after)));
          },
          values.at_source(), values.at_target(), halves.adding());
  return share_of(halves.values()[0], graph.info().edges) / 2;
}

double top_overlap(const VertexValues& original, const VertexValues& compressed, u64 count) {
  require_same_size(original.size(), compressed.size());
  count = std::min(count, original.size());
  if (count == 0) return 1;
  const std::vector<Vertex> before = top_vertices(original, count);
  const auto was_on_top = [&](Vertex vertex) { return std::ranges::binary_search(before, vertex); };
  return share_of(std::ranges::count_if(top_vertices(compressed, count), was_on_top), count);
}

}  // namespace slim
