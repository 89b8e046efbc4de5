// The spanning forest of the highest scores, in any budget, ignoring direction.
//
// Kruskal's method sorts the edges and joins them in order. On a dense graph the best few edges per
// vertex go first, and a second pass sorts only those of the rest that still join two trees. If
// union-find does not fit, the sorted edges pass through one range of the vertices after another,
// as in components.hpp, and keep their order on the way.
#pragma once

#include "external/sorted_keys.hpp"
#include "external/spool.hpp"
#include "traverse/forest/components.hpp"
#include "traverse/forest/scores.hpp"

namespace slim {

class Forest {
 public:
  /// Of equal scores, the edge with the lower ends wins.
  /// With `start`, it is the forest that joins those components.
  explicit Forest(const Scores& scores, const std::optional<ComponentGaps>& start = {});

  [[nodiscard]] u64 size() const { return size_; }

  /// Calls `visit(key, priority)` for the edges, the best first.
  template <typename Visit>
  void for_each(Visit visit) {
    for (edges_.rewind(); !edges_.at_end();) {
      const auto edge = edges_.get<Pair>();
      visit(edge.value, edge.key);
    }
  }

  /// Calls `visit(score)` for the edges, the best first.
  template <typename Visit>
  void for_each_score(Visit visit) {
    for_each([&](u64, u64 priority) { visit(Scores::score_of(priority)); });
  }

  [[nodiscard]] std::unique_ptr<SortedKeys> sorted_keys();

  /// Roots each tree at its least vertex. A vertex's value is its number less its parent's, modulo
  /// 2^32, and so 0 for a root. See forest_parents.cpp.
  VertexArray<u32> parent_gaps();

 private:
  class Finder;

  Context& context_;
  u64 vertices_;
  u64 size_ = 0;
  Spool edges_;
};

/// The spanning forest of the highest `score(const Edge&)`.
template <typename Score>
Forest best_forest(const EdgePasses& edges, const Pass& pass, const Score& score) {
  return Forest(Scores(edges.data(), {pass, {}, detail::reading_loop<double>(score)}));
}

}  // namespace slim
