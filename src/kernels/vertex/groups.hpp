// Working with groups of vertices, in any budget. `groups` gives each vertex a number below the
// count of vertices, and those with the same number are one group.
#pragma once

#include "base/types.hpp"
#include "slim/passes.hpp"

namespace slim {

/// For each of `count` groups, the sum of its members' shares, which add up to about 1 in all.
VertexArray<float> shares_of_groups(Context& context, const VertexArray<Vertex>& groups,
                                    const VertexArray<float>& shares, u64 count);

/// For each vertex, the member of its group that has the greatest share, or the least of those.
VertexArray<Vertex> greatest_members(Context& context, const VertexArray<Vertex>& groups,
                                     const VertexArray<float>& shares);

/// Estimates how many edges are left if each group becomes one vertex. One pass. It is good to a
/// percent or so for counts up to `expected`, and for those near the graph's own.
double count_edges_between(const EdgePasses& edges, const VertexArray<Vertex>& groups,
                           u64 expected);

}  // namespace slim
