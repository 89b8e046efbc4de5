// Values for the edges that depend on values at their ends, for work that takes the store's blocks
// in their own order, such as writing a new store.
#pragma once

#include "traverse/pass/block_pass.hpp"
#include "traverse/pass/traversal.hpp"

namespace slim {

/// The `T` that a loop gives for each edge of any block; `T` is `u8`, `u64` or `double`. If the
/// plan only reads, and its arrays fit in `room` bytes, it runs on demand. Otherwise it runs at
/// once, over the tiles if need be, and its results are kept. Collective only if the plan needs
/// degrees.
template <typename T>
class BlockResults {
 public:
  BlockResults(Traversal& edges, PassPlan plan, u64 room = ~u64{0});

  /// For a whole block as it was read; from any thread. Returns whether the loop changed any of
  /// `factors` (optional), which are all 1 on entry.
  bool get(const EdgeBlock& block, T* results, double* factors = nullptr) const;
  /// The same into a column, which may be one of the block's own.
  void get(const EdgeBlock& block, Vec<T>& column) const {
    Vec<T> results(block.size());
    get(block, results.data());
    column.swap(results);
  }

  /// If so, and the plan has no edge arrays, `get` takes any edges and not only whole blocks.
  [[nodiscard]] bool on_demand() const { return on_demand_.has_value(); }

 private:
  struct Worker {
    TileOrder order;
    Vec<u8> bytes;
    Vec<double> reals;
  };

  void run_now(Traversal& edges, PassPlan plan);

  std::shared_ptr<Traversal> edges_;
  Stripes stripes_;
  mutable std::optional<BlockPass> on_demand_;
  mutable TiledColumn results_;
  mutable detail::EdgeItems factors_;  ///< XORed with 1.0, so that most stay zero and unwritten.
  std::atomic<bool> reweighted_ = false;
  Array::Pin pin_;
  mutable PerWorker<Worker> workers_;
};

using EdgeReals = BlockResults<double>;

/// Each edge's whole factor: by the store's rules, and its own. Null if all are 1. This and the
/// next take at most half of the memory, and leave enough for a sort.
std::unique_ptr<EdgeReals> factors_of(Context& context, const Store& store);
/// Each edge's strength: its weight if weights are strengths, else 1, times all its factors. Null
/// if all are 1. With `ruled`, the factors are those that its rules would give the store's edges.
std::unique_ptr<EdgeReals> strengths_of(Context& context, const Store& store,
                                        const Store* ruled = nullptr);

}  // namespace slim
