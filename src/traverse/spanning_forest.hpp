#pragma once

#include <functional>

#include "slim/store.hpp"
#include "store/codec/edge_block.hpp"

namespace slim {

/// Gives each edge of a whole block its priority, the same on every call. Called from many threads.
using Priorities = std::function<void(const EdgeBlock&, Vec<u64>&)>;

/// The least memory that `spanning_forest` takes: 4 bytes a vertex, and a sorter's.
u64 spanning_forest_bytes(const StoreInfo& info);

/// Finds the spanning forest of least priorities, ignoring direction, with ties going to the lower
/// key, and passes its edges to `take(key, priority)` in ascending order of priority.
///
/// This is Filter-Kruskal: the lightest few edges per vertex are sorted and joined first, and the
/// next pass sorts only those of the others that still join two trees. It takes one or two passes
/// and all the memory that is available.
void spanning_forest(Context& context, const Store& store, const Priorities& priorities,
                     const std::function<void(u64, u64)>& take);

}  // namespace slim
