#pragma once

#include "traverse/degrees.hpp"

namespace slim {

/// Each vertex's number of neighbours, the two arcs of a pair counting once; 4 bytes a vertex.
/// It takes one pass, and a sort if the graph is directed. Collective.
std::shared_ptr<const Degrees> undirected_degrees(Context& context, const Store& store);

}  // namespace slim
