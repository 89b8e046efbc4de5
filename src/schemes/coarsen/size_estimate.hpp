#pragma once

#include "base/types.hpp"
#include "slim/passes.hpp"

namespace slim {

/// Estimates how many edges are left if each group becomes one vertex. One pass. It is good to a
/// percent or so for counts up to `expected`, and for those near the graph's own.
double count_edges_between(const EdgePasses& edges, const VertexArray<Vertex>& groups,
                           u64 expected);

}  // namespace slim
