// Reading an edge table block by block.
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
  [[nodiscard]] const Store& store() const { return store_; }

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

/// This rank's shards, when each in turn goes to the rank with the fewest edges so far.
std::vector<Shard> my_shards(const Context& context, const Table& table);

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
