// A pass over the tiles, for arrays that do not fit in memory or not in the cache.
//
// It holds the targets' values for a group of stripes, and goes through all the blocks for the
// edges into that group. Each worker fetches the sources' values as it needs them, a window at a
// time. Arrays that fit are used in place, and a group is then one stripe.
//
// Sums: the workers take different blocks. They add to the sources in place, and to the targets in
// zeroed copies that are added to the array after the group.
//
// Ordered passes: the workers take different stripes, and each stays behind the one that has the
// stripes before its own. So a tile runs after the tile above it and the tile to its left, and
// every vertex meets its edges in the same order as if all were visited by source and then by
// target.
#pragma once

#include "traverse/pass/tiles.hpp"
#include "traverse/pass/uses.hpp"

namespace slim {

/// Runs the plan on the edges of `tasks`, which have been cut, leaving out all but every
/// `stride`-th block. Its edge arrays are in tile order, and it gets no weights or strengths but
/// through them.
void run_tiled_pass(Context& context, const Store& graph, const Tiles& tiles,
                    const std::vector<Tiles::Task>& tasks, const PassPlan& plan, u64 stride);

}  // namespace slim
