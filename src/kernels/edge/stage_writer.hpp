// What every kind of kernel does to make its output.
#pragma once

#include <functional>

#include "external/sorted_keys.hpp"
#include "slim/stage.hpp"
#include "store/codec/edge_block.hpp"
#include "store/tables/store_writer.hpp"
#include "system/memory.hpp"

namespace slim {

/// Enters the stage in the history of `output`, and stores its factor rules.
void record_stage(StoreWriter& output, const Store& input, const Stage& stage);

/// Says of each edge of a whole block whether it is `removed`, and may change its factor, which is
/// 1 on entry. Returns whether it changed any. Called from many threads.
using Judge = std::function<bool(const EdgeBlock&, u8* removed, double* factors)>;

/// What `rewrite_edges` takes beyond the workers' allowance, mostly for weights and factors.
/// Hold it from before the judge's arrays are loaded.
Reservation reserve_for_rewriting(Context& context, const Store& input);

/// The graph that `judge` leaves, with the input's vertices and the stage in its history. `judge`
/// must have no other effect: it sees only this rank's shards, and not those that `--resume` finds
/// finished. The `exempt` edges, if any, get no factor from the stage's rules.
Store rewrite_edges(Context& context, const Store& input, const Stage& stage, const Judge& judge,
                    const SortedKeys* exempt = nullptr);

}  // namespace slim
