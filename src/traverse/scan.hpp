// Passes over a store's edges. No caller sees shards, checksums or zstd.
#pragma once

#include <functional>

#include "store/tables/edge_table.hpp"

namespace slim {

/// For a loop at edge `index` that looks up targets in a per-vertex array: starts fetching the item
/// that it will need a little later.
template <typename T>
void prefetch_target(const T* items, std::span<const u64> keys, size_t index) {
  constexpr size_t kAhead = 48;
  if (index + kAhead < keys.size()) __builtin_prefetch(items + target_of(keys[index + kAhead]));
}

/// Visits every block of the mapped shards, in parallel and in no fixed order. The visitor may
/// change the block. A `stride` above 1 leaves out all but every so many blocks.
void scan_edges(Context& context, const EdgeTable& edges, const std::string& phase,
                const std::function<void(EdgeBlock&)>& visit, u64 stride = 1);

/// As `scan_edges`, over some of the table's shards.
void scan_shards(Context& context, const EdgeTable& edges, const std::vector<Shard>& shards,
                 const std::string& phase, const std::function<void(EdgeBlock&)>& visit);

/// As `scan_edges`, but over this rank's share of the blocks alone, which in a single process is
/// all of them. The caller combines the ranks' results; see cluster/cluster.hpp.
void scan_share(Context& context, const EdgeTable& edges, const std::string& phase,
                const std::function<void(EdgeBlock&)>& visit);

/// Decodes blocks and runs `prepare` (optional) on them in parallel; `visit` gets them in order.
void scan_edges_in_order(Context& context, const EdgeTable& edges, const std::string& phase,
                         const std::function<void(EdgeBlock&)>& prepare,
                         const std::function<void(EdgeBlock&)>& visit);

}  // namespace slim
