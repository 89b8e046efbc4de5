// Two-hop clustering: vertices that label propagation has left alone join others that have the same
// strongest neighbour.
#pragma once

#include "base/types.hpp"
#include "slim/passes.hpp"

namespace slim::coarsen {

/// The size of a vertex that must stay alone. It is above every limit.
inline constexpr float kFrozen = 2;

/// How many groups there are of two kinds of vertex that can merge with no neighbour.
struct Strays {
  u64 trapped = 0;   ///< All their neighbours are frozen.
  u64 isolated = 0;  ///< Each is what is left of a component, or of one side of it.
};

struct TwoHopRule {
  float limit;  ///< On a group's size.
  u64 sources;  ///< In a bipartite graph, the vertices below this merge with none of the others.
  /// Which vertices merge whatever their neighbours: those of one kind among themselves, or all.
  bool lumps_trapped = false;
  bool lumps_isolated = false;
  bool lumps_all = false;
};

/// Changes `fates`. One pass, or two if the graph is bipartite, and a sort of the vertices.
Strays merge_two_hops(const EdgePasses& edges, const VertexArray<float>& sizes,
                      const TwoHopRule& rule, const VertexArray<Vertex>& fates);

}  // namespace slim::coarsen
