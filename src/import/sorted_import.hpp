// The last step of an import: from sorted edges to the store's tables.
#pragma once

#include "store/tables/store_writer.hpp"
#include "traverse/edge_sorter.hpp"

namespace slim {

/// Turns keys of ids into keys of vertex numbers, keeping their order. May be empty.
using Renumber = std::function<void(std::span<u64>)>;

struct MergeRules {
  Duplicates duplicates;
  bool drop_loops;
};

/// Finishes the sorter, merges duplicates, sets self-loops aside, writes both tables, and tells the
/// user what it merged or dropped. Ranks first deal their edges out, a range of shards to each.
void write_sorted_edges(StoreWriter& store, EdgeSorter& sorter, const Renumber& renumber,
                        const MergeRules& rules, ImportReport& report);

}  // namespace slim
