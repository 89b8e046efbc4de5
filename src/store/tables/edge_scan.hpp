// Passes over a store's edges. No caller sees shards, checksums or zstd.
#pragma once

#include <functional>

#include "store/codec/edge_codec.hpp"

namespace slim {

/// Consecutive blocks of one shard.
struct EdgeTask {
  std::shared_ptr<const BlockFile> file;
  size_t begin = 0;
  size_t end = 0;
  u64 edges_before = 0;  ///< In the earlier shards.
};

/// One edge table of a store.
class EdgeTable {
 public:
  EdgeTable(const Store& store, std::string name);

  [[nodiscard]] u64 size() const { return table().count(); }
  [[nodiscard]] const Table& table() const;

  /// Decodes the task's first block.
  void read(const EdgeTask& task, Vec<u8>& buffer, EdgeBlock& out) const;
  /// Maps the task's blocks, and decodes and visits each in turn.
  void map(const EdgeTask& task, EdgeBlock& out,
           const std::function<void(EdgeBlock&)>& visit) const;

 private:
  friend class EdgeTasks;
  [[nodiscard]] BlockFile::Decode decoder(const EdgeTask& task, EdgeBlock& out) const;

  Store store_;
  std::string name_;
  EdgeShape shape_;
};

/// The edges of the graph that a store stands for.
EdgeTable edges_of(Context& context, const Store& store);

/// Hands out a table's blocks in order, opening one shard at a time.
class EdgeTasks {
 public:
  /// Passes over the shards for which `wanted` (optional) is false.
  explicit EdgeTasks(EdgeTable table, std::function<bool(const Shard&)> wanted = {})
      : table_(std::move(table)), wanted_(std::move(wanted)) {}

  /// The next block, and as many more as keep the task within `bytes` on disk.
  bool next(EdgeTask& task, u64 bytes = 0);

 private:
  EdgeTable table_;
  std::function<bool(const Shard&)> wanted_;
  EdgeTask last_;
  size_t next_shard_ = 0;
};

/// For a loop at edge `index` that looks up targets in a per-vertex array: starts fetching the item
/// that it will need a little later.
template <typename T>
void prefetch_target(const T* items, std::span<const u64> keys, size_t index) {
  constexpr size_t kAhead = 48;
  if (index + kAhead < keys.size()) __builtin_prefetch(items + target_of(keys[index + kAhead]));
}

/// This rank's shards, when each in turn goes to the rank with the fewest edges so far.
std::vector<Shard> my_shards(const Context& context, const Table& table);

/// Visits every block of the mapped shards, side by side and in no fixed order. The visitor may
/// change the block.
void scan_edges(Context& context, const EdgeTable& edges, const std::string& phase,
                const std::function<void(EdgeBlock&)>& visit);

/// As `scan_edges`, but over this rank's share of the blocks alone, which in a single process is
/// all of them. The caller combines the ranks' results; see cluster/cluster.hpp.
void scan_share(Context& context, const EdgeTable& edges, const std::string& phase,
                const std::function<void(EdgeBlock&)>& visit);

/// Decodes blocks and runs `prepare` (optional) on them side by side; `visit` gets them in order.
void scan_edges_in_order(Context& context, const EdgeTable& edges, const std::string& phase,
                         const std::function<void(EdgeBlock&)>& prepare,
                         const std::function<void(EdgeBlock&)>& visit);

/// Reads a table's blocks in order on the calling thread.
class EdgeCursor {
 public:
  explicit EdgeCursor(const EdgeTable& table) : table_(table), tasks_(table) {}

  /// False, with `out` empty, after the last block.
  bool next(EdgeBlock& out);

 private:
  EdgeTable table_;
  EdgeTasks tasks_;
  Vec<u8> bytes_;
};

}  // namespace slim
