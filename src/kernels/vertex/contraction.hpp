// The output of a stage that merges vertices and loses no strength.
#pragma once

#include "slim/stage.hpp"
#include "store/tables/vertex_mapping.hpp"

namespace slim {

/// Parallel edges become one whose weight is the sum of their strengths, and the edges within a new
/// vertex become its self-loop. `mapping` removes no vertex. One sort.
///
/// A stage may contract several times over: the result's history is that of `origin`, the stage's
/// input, and then `stage`.
Store contract(Context& context, const Store& graph, const VertexMapping& mapping,
               const Store& origin, const Stage& stage);

}  // namespace slim
