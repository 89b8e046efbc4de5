// Keeping an exact number of edges: a spanning forest if asked for, then the lowest priorities.
#pragma once

#include <algorithm>

#include "external/records.hpp"
#include "schemes/scheme_table.hpp"
#include "system/memory.hpp"
#include "traverse/spanning_forest.hpp"

namespace slim {

inline Parameter connected_parameter(bool fallback) {
  return Parameter::flag("connected", fallback, "spend part of the size on a spanning forest");
}

/// The share `keep` of the graph's edges, to the nearest whole edge.
u64 edges_to_keep(const StoreInfo& info, double keep);

/// Orders edges by a cost that is not negative, and equal costs by 32 random bits.
inline u64 priority_of(double cost, u64 random_bits) {
  const auto bounded = static_cast<float>(std::min(0x1p120, cost));  // NaN comes last too.
  return (u64{std::bit_cast<u32>(bounded)} << 32 | static_cast<u32>(random_bits)) + 1;
}

/// Call `keep_forest` if wanted, then `choose`, then `write`. The result depends on the priorities
/// alone. Choosing takes two passes: a histogram, and a sort of the one bucket that the cut is in.
class EdgeSelection {
 public:
  /// The least memory that a selection takes: 12 bytes a vertex with a forest, of which 8 stay
  /// taken until `write`, and none without.
  static u64 bytes_needed(const StoreInfo& info, bool forest);

  EdgeSelection(Context& context, const Store& input, u64 edges);

  [[nodiscard]] u64 size() const { return edges_; }

  /// Sets aside the spanning forest of least priorities. If that is more than the edges to keep, it
  /// refuses, and names the least size.
  void keep_forest(const Priorities& priorities);
  /// Gives the forest's edges in a whole block the priority 0.
  void put_forest_first(const EdgeBlock& block, Vec<u64>& priorities) const;

  /// Takes priorities from `priority_of`, and returns the cost of the last edge that stays.
  double choose(Priorities priorities);

  /// Adds the selection's guarantees to `stage` and writes the edges. Ends the selection.
  Store write(Stage& stage);

 private:
  void prioritize(const EdgeBlock& block, Vec<u64>& out) const;

  Context& context_;
  Store input_;
  u64 edges_;
  bool connected_ = false;
  Buffer<u64> forest_space_;
  std::span<u64> forest_;  ///< Ascending keys.
  Priorities priorities_;
  Pair last_ = Pair::of(0, 0);  ///< The priority and key of the last edge that stays.
};

/// The whole of a selection whose forest follows the same priorities.
Store keep_lowest(Context& context, const Store& input, const Arguments& arguments, u64 edges,
                  const Priorities& priorities, const std::function<Stage(double)>& stage_at_cost);

}  // namespace slim
