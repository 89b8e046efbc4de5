// The output of a stage that removes or merges vertices.
#pragma once

#include "slim/stage.hpp"
#include "store/tables/vertex_mapping.hpp"

namespace slim {

/// A removed vertex takes its edges and self-loops with it; that costs one pass. A merged vertex
/// hands them on, which costs a sort: edges within one new vertex vanish, and parallel ones become
/// the shortest or the strongest of them. The stage's factors are by the input's vertex numbers.
Store rewrite_vertices(Context& context, const Store& input, const Stage& stage,
                       const VertexMapping& mapping);

}  // namespace slim
