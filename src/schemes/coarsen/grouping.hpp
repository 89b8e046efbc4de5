// Cutting a graph's vertices into an exact number of groups, in any budget.
//
// It is multilevel: label propagation finds small groups, and those are the next level's vertices.
// Vertices that find no neighbour to join, such as a hub's leaves, join others that have the same
// strongest neighbour (two-hop clustering). The last level merges only as many as it must.
#pragma once

#include "base/types.hpp"
#include "slim/passes.hpp"

namespace slim::coarsen {

struct Grouping {
  VertexArray<Vertex> fates;  ///< For `contract`: each vertex's group goes by its strongest member.
  u64 levels;
};

/// Makes `groups` groups, or one for each side of a bipartite graph if that is more. Those of the
/// spared vertices have no other member, and then those of the vertices with the greatest strength
/// in, until there are `singles` such groups.
Grouping group_vertices(const EdgePasses& edges, u64 groups, u64 singles);

}  // namespace slim::coarsen
