#pragma once

#include "schemes/edge_selection.hpp"
#include "traverse/degrees.hpp"

namespace slim {

/// Priorities under which a sample without weights stays in proportion.
///
/// An edge's cost is its random number over the appetites of its two ends. Each pass counts the
/// edges of cost below 1, with the forest's, and moves every appetite towards the vertex's quota by
/// a smaller step than the pass before. The random numbers stay, so this cancels their noise.
///
/// In an undirected graph every vertex's quota is the same share of its edges. In a directed one,
/// a source's grows with the root of its out-degree times what it sends (see `FlowBalance`), and a
/// target is to receive as much as before.
class DegreeQuotas {
 public:
  static u64 bytes_needed(const StoreInfo& info) {
    return info.vertices * (info.directed ? 32 : 12);
  }

  /// Takes nine passes, or ten if directed.
  DegreeQuotas(Context& context, const Store& input, const EdgeSelection& selection);

  void prioritize(const EdgeBlock& block, Vec<u64>& out) const;

 private:
  void fit_undirected(const EdgeSelection& selection);
  void fit_directed(const EdgeSelection& selection);

  /// One pass over the edges that stay under `selection`, or all if it is null. Returns each
  /// vertex's sum of `amount(source)` over the edges into it; `row(add, source, edges)` is told of
  /// those out of it, perhaps in parts.
  template <typename Sum, typename Amount, typename Row>
  Buffer<Sum> tally(const EdgeSelection* selection, Amount amount, Row row) const;

  Context& context_;
  Store input_;
  Random random_;
  BothEnds<float> appetites_;
};

}  // namespace slim
