// The last step of an import: from sorted edges to the store's tables.
#pragma once

#include "import/loop_writer.hpp"
#include "traverse/relabel/edge_sorter.hpp"

namespace slim {

/// Turns keys of ids into keys of vertex numbers, keeping their order. May be empty.
using Renumber = std::function<void(std::span<u64>)>;

struct MergeRules {
  Duplicates duplicates;
  bool drop_loops;
};

/// Writes the tables of edges and of self-loops, and tells the user what was merged or dropped.
class SortedImport {
 public:
  /// The store's vertices must be set.
  SortedImport(StoreWriter& store, Renumber renumber, const MergeRules& rules);

  /// Writes the edges and the self-loops that `read` gives until it returns false. Both ascend,
  /// also from call to call, and none comes twice.
  void write(const std::function<bool(EdgeBlock& edges, EdgeBlock& loops)>& read);
  /// Finishes the sorter, merges its duplicates and writes the rest. Ranks first partition their
  /// edges, a range of shards to each. Collective.
  void write(EdgeSorter& sorter);
  /// `edges_read` counts those of all ranks, with their duplicates. Collective.
  void finish(u64 edges_read, ImportReport& report);

 private:
  void write_loops(EdgeBlock& loops);
  /// From any thread.
  void prepare(EdgeBlock& edges);

  StoreWriter& store_;
  Renumber renumber_;
  MergeRules rules_;
  EdgeWriter edges_;
  LoopWriter loops_;
  u64 loop_count_ = 0;
  std::atomic<u64> imbalance_{0};
};

}  // namespace slim
