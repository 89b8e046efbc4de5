// A pass over the tiles, for arrays that do not fit in memory or not in the cache.
//
// It takes a group of stripes at a time, and goes through all the blocks for the edges into that
// group; `TileArrays` supplies the vertices' values. If the pass only reads and adds, the workers
// take different blocks. An ordered pass is a wavefront: the workers take different panels of
// stripes, and each stays behind the one that has the panel before its own. So a tile runs after
// the tile above it and the tile to its left, and every vertex meets its edges by source and then
// by target.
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
