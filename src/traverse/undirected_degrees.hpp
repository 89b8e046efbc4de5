#pragma once

#include "base/types.hpp"
#include "slim/passes.hpp"

namespace slim {

/// Each vertex's number of neighbours, the two arcs of a pair counting once. It takes one pass, and
/// a sort if the graph is directed. Collective. Do not change the result.
VertexArray<u32> undirected_degrees(Context& context, const Store& store);

}  // namespace slim
