// The bridges of a multigraph, in any budget, by cycle space sampling (Pritchard and Thurimella,
// 2011). Each edge outside a spanning forest sends a random label round its cycle, and labels that
// share an edge add up by XOR. A bridge lies on no cycle, so it alone carries 0.
//
// The forest is found a range of the vertices at a time, as in components.hpp. In the upward phase,
// a range learns the labels of the edges that it forwarded, and works out those of its own trees.
#pragma once

#include <functional>

#include "external/sorter.hpp"

namespace slim {

/// Drains `edges`, whose keys are the ends of edges and whose values name them, and passes the name
/// of each bridge to `found`. Any other edge is taken for one with a probability of 2^-64.
void find_bridges(Context& context, u64 vertices, std::unique_ptr<Sorter<Pair>> edges,
                  const std::function<void(u64)>& found);

}  // namespace slim
