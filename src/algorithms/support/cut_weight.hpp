#pragma once

#include "slim/algorithms.hpp"

namespace slim {

/// The sum of the absolute strengths of the edges between the vertices with the value 0 and the
/// others. One pass.
double cut_weight(Context& context, const Store& graph, const VertexValues& sides);

}  // namespace slim
