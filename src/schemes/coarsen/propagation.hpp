// Label propagation with a limit on the size of a group, a pass for each round.
//
// In a round some of the vertices, drawn at random, move to the neighbouring group that raises the
// modularity most. A vertex has no room to count its edges to every such group. It has a few slots,
// which groups share by a hash that changes with the round, and the better group holds the slot.
#pragma once

#include <array>

#include "base/types.hpp"
#include "slim/passes.hpp"
#include "traverse/strength_sums.hpp"

namespace slim::coarsen {

/// Sizes are shares of the sum of all the vertices' strengths.
struct Limits {
  float size;        ///< No vertex joins a group that it would make larger than this.
  float resolution;  ///< Of the modularity. At 0 a vertex just goes where most of its edges lead.
};

/// A vertex as its neighbours see it in a round.
struct Member {
  Vertex group;
  float size;
  float group_size;
  u32 moves;
};

struct Votes {
  struct Slot {
    u32 group_plus_one;
    float gain;
  };
  std::array<Slot, 7> slots;
  double own;  ///< The strength of the edges into the vertex's present group.
};

BothEnds<double> strengths_of_vertices(const EdgePasses& edges);

/// Sets each vertex's share of all the strength, and returns the number that turns a strength into
/// such a share. If the strengths are too extreme for that, all are 0, and all edges count alike.
double measure_shares(const EdgePasses& edges, const BothEnds<double>& sums,
                      const VertexArray<float>& shares);

class Propagation {
 public:
  /// Every vertex starts alone. `unit` turns a strength into a size.
  Propagation(const EdgePasses& edges, VertexArray<float> sizes, double unit, Random random);

  /// One round in which vertices move to raise the modularity.
  void improve(const Limits& limits);
  /// One round in which the members of small groups move to larger ones. It is for graphs without
  /// communities, where `improve` barely lowers the number of edges.
  void merge_small_groups(const Limits& limits);

  [[nodiscard]] const VertexArray<Vertex>& groups() const { return groups_; }

 private:
  template <typename Rule>
  void run_round(const Rule& rule, float most);

  const EdgePasses& edges_;
  Context& context_;
  VertexArray<float> sizes_;
  double unit_;
  Random random_;
  VertexArray<Vertex> groups_;
  u64 round_ = 0;
};

}  // namespace slim::coarsen
