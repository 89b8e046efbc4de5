// Values for the edges that depend on values at their ends, for work that takes the store's blocks
// in their own order, such as writing a new store.
#pragma once

#include "traverse/pass/block_pass.hpp"
#include "traverse/pass/traversal.hpp"

namespace slim {

/// What a loop gives for the edges of any block. If the plan only reads, and its arrays fit in
/// `room` bytes, it runs when a block is asked for. Otherwise it runs at once, over the tiles if
/// need be, and its results are kept. Collective only if the plan needs degrees.
class BlockResults {
 public:
  BlockResults(Traversal& edges, PassPlan plan, size_t width, u64 room = ~u64{0});

  /// For a whole block as it was read; from any thread. Returns whether the loop changed any of
  /// `factors` (optional), which are all 1 on entry.
  bool get(const EdgeBlock& block, void* results, double* factors = nullptr) const;

 private:
  struct Worker {
    TileOrder order;
    Vec<u8> bytes;
    Vec<double> strengths;
  };

  Stripes stripes_;
  mutable std::optional<BlockPass> on_demand_;
  mutable detail::EdgeItems results_;
  mutable detail::EdgeItems factors_;  ///< XORed with 1.0, so that most stay zero and unwritten.
  std::atomic<bool> reweighted_ = false;
  std::vector<Array::Pin> pins_;
  mutable PerWorker<Worker> workers_;
};

/// Gives the ends of a graph's edges other numbers.
class Renumbering {
 public:
  Renumbering(Traversal& edges, const VertexArray<Vertex>& numbers, u64 room = ~u64{0});

  /// The new keys of a whole block as it was read; from any thread.
  void get(const EdgeBlock& block, Vec<u64>& keys) const {
    keys.resize(block.size());
    keys_.get(block, keys.data());
  }

 private:
  VertexArray<Vertex> numbers_;
  BlockResults keys_;
};

}  // namespace slim
