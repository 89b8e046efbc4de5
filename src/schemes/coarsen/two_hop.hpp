// Two-hop clustering: vertices that label propagation has left alone join others that have the same
// strongest neighbour.
#pragma once

#include "base/types.hpp"
#include "slim/passes.hpp"

namespace slim::coarsen {

/// The size of a vertex that must stay alone. It is above every limit.
inline constexpr float kFrozen = 2;

struct TwoHopRule {
  float limit;  ///< On a group's size.
  u64 sources;  ///< In a bipartite graph, the vertices below this merge with none of the others.
  /// *Trapped* vertices, which have no neighbours but frozen ones, merge whatever their neighbours.
  bool lumps_trapped;
};

/// Changes `fates`, and returns how many groups of trapped vertices it leaves. One pass, and a sort
/// of the vertices.
u64 merge_two_hops(const EdgePasses& edges, const VertexArray<float>& sizes, const TwoHopRule& rule,
                   const VertexArray<Vertex>& fates);

}  // namespace slim::coarsen
