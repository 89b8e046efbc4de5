#include "schemes/coarsen/size_estimate.hpp"

#include <algorithm>

#include "base/portable_math.hpp"

namespace slim {
namespace {

/// Linear counting (Whang, Vander-Zanden and Taylor, 1990): a sample of the hashes falls into
/// slots, and the slots that stay empty tell how many different ones there were.
struct DistinctCount {
  static constexpr u64 kSlots = 1 << 15;

  explicit DistinctCount(u64 expected)
      : rate(std::min(1.0, 1.5 * kSlots / static_cast<double>(std::max<u64>(expected, 1)))),
        limit(static_cast<u64>(rate * 0x1p48)) {}

  void add(u64 hash, u64* slots) const {
    if (hash >> 16 < limit) ++slots[hash % kSlots];
  }
  [[nodiscard]] double estimate(std::span<const u64> slots) const {
    const auto empty = static_cast<double>(std::ranges::count(slots, u64{0}));
    return -portable_log(std::max(empty, 1.0) / kSlots) * kSlots / rate;
  }

  double rate;
  u64 limit;
};

}  // namespace

double count_edges_between(const EdgePasses& edges, const VertexArray<Vertex>& groups,
                           u64 expected) {
  constexpr u64 kSlots = DistinctCount::kSlots;
  const StoreInfo& info = edges.graph().info();
  const DistinctCount few(expected);
  const DistinctCount many(info.edges);
  const Totals slots(edges.context(), 2 * kSlots);
  edges.for_each(
      {"estimating the size"},
      [few, many, directed = info.directed](const Edge&, Vertex a, Vertex b, u64* slot) {
        if (a == b) return;
        const u64 hash = Random::mix(directed ? edge_key(a, b) : pair_key(a, b));
        few.add(hash, slot);
        many.add(hash, slot + kSlots);
      },
      groups.at_source(), groups.at_target(), slots.adding());
  const std::vector<u64> filled = slots.values();
  const double count = few.estimate(std::span(filled).first(kSlots));
  const bool crowded = count * few.rate > 5 * kSlots;
  return crowded ? std::max(count, many.estimate(std::span(filled).last(kSlots))) : count;
}

}  // namespace slim
