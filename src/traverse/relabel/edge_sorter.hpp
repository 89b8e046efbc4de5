#pragma once

#include <optional>

#include "external/sorter.hpp"
#include "slim/io.hpp"
#include "store/codec/edge_block.hpp"

namespace slim {

/// Sorts edges whose ends fit 32 bits, and merges the duplicates.
class EdgeSorter {
 public:
  EdgeSorter(Context& context, u64 memory, bool directed, bool weighted);

  /// `ends` are source, target, source, ... May be called from all the workers at once.
  void add(std::span<const u64> ends, std::span<const double> weights);
  /// As `Sorter::finish`.
  void finish(const KeyGroups* groups = nullptr);
  [[nodiscard]] u64 size() const { return keys_ ? keys_->size() : weighted_->size(); }

  /// The next edges in order, duplicates and all; false at the end.
  bool read(EdgeBlock& out);
  /// The next distinct edges in order, perhaps none; false at the end. Not to be mixed with `read`.
  bool read_merged(EdgeBlock& out, Duplicates rule);

  /// `read_merged` in three steps for a pipeline, of which `put_in_order` may run on many threads.
  /// The last block that `read_unordered` gives is empty.
  bool read_unordered(EdgeBlock& out);
  static void put_in_order(EdgeBlock& block);
  void merge_duplicates(EdgeBlock& block, Duplicates rule);

 private:
  /// Holds the block's last edge back for the next, or gives it up to an empty block.
  void merge_weights(EdgeBlock& block, Duplicates rule);

  bool directed_;
  std::optional<Sorter<u64>> keys_;
  std::optional<Sorter<Pair>> weighted_;
  Vec<Pair> records_;
  /// The last edge read, whose duplicates may follow.
  std::optional<u64> held_key_;
  double held_weight_ = 0;
  bool ended_ = false;
};

}  // namespace slim
