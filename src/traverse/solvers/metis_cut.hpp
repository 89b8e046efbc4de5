// METIS, which cuts a graph that it holds whole in memory.
#pragma once

#include "traverse/lists/adjacency.hpp"

namespace slim {

/// Whether METIS can take the graph in `share` of the available memory.
bool metis_fits(Context& context, const Adjacency& lists, double share);

/// Puts each vertex on side 0 or 1, with little absolute value on the edges between them. A side
/// may exceed half the vertices by `imbalance` thousandths of that half.
void cut_with_metis(Context& context, const Adjacency& lists, int imbalance, u64 seed,
                    std::span<u8> sides);

}  // namespace slim
