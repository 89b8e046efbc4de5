// Results on a graph of merged vertices, for the vertices that it was made from.
#pragma once

#include "slim/algorithms.hpp"

namespace slim {

/// Gives `result` a value for each vertex of `graph` and for each that was merged into one of them,
/// which has that one's value. Returns a store without edges that has the ids of them all.
Store spread_to_members(Context& context, const Store& graph, AlgorithmResult& result);

}  // namespace slim
