// Passes over the edges with the strengths that PageRank, the Laplacian and cuts use.
#pragma once

#include "traverse/factors.hpp"
#include "traverse/scan.hpp"

namespace slim {

class Strengths {
 public:
  Strengths(Context& context, const Store& graph)
      : context_(context), edges_(edges_of(context, graph)), factors_(context, graph) {}

  [[nodiscard]] bool all_one() const { return factors_.all_one(); }
  [[nodiscard]] const EdgeTable& edges() const { return edges_; }

  /// Replaces the block's weights by its edges' absolute strengths.
  void put_as_weights(EdgeBlock& block) const {
    if (all_one()) return block.weights.clear();
    thread_local Vec<double> strengths;
    factors_.strengths(block, strengths);
    for (double& strength : strengths) strength = std::abs(strength);
    block.weights.swap(strengths);
  }

  /// Calls `visit(source, target, strength)` for the edges in order, so that sums are repeatable.
  /// `state` (optional) is an array that `visit` indexes by target; its entries are fetched ahead.
  template <typename Visit, typename State = char>
  void in_order(const std::string& phase, Visit visit, const State* state = nullptr) const {
    scan_edges_in_order(
        context_, edges_, phase, [&](EdgeBlock& block) { put_as_weights(block); },
        [&](EdgeBlock& block) {
          for (size_t i = 0; i < block.size(); ++i) {
            if (state != nullptr) prefetch_target(state, block.keys, i);
            visit(source_of(block.keys[i]), target_of(block.keys[i]), block.weight(i));
          }
        });
  }

 private:
  Context& context_;
  EdgeTable edges_;
  Factors factors_;
};

}  // namespace slim
