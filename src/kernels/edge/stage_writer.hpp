// What every kind of kernel does to make its output.
#pragma once

#include "slim/stage.hpp"
#include "store/codec/edge_block.hpp"
#include "store/tables/store_writer.hpp"

namespace slim {

/// Enters the stage in the history of `output`, and stores its factor rules.
void record_stage(StoreWriter& output, const Store& input, const Stage& stage);

/// Passes each block through `change`, side by side, which may remove edges and set their factors.
/// The result has the input's vertices, and the stage in its history. `change` must have no other
/// effect: it sees only this rank's shards, and not those that `--resume` finds finished.
Store rewrite_edges(Context& context, const Store& input, const Stage& stage,
                    const std::function<void(EdgeBlock&)>& change);

/// Multiplies the block's own factors by `by`, and refuses one that is not finite.
void multiply_factors(EdgeBlock& block, const double* by, const Stage& stage);

}  // namespace slim
