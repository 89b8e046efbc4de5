#pragma once

#include "store/codec/edge_block.hpp"
#include "store/tables/edge_table.hpp"
#include "store/tables/store_writer.hpp"
#include "system/parallel.hpp"

namespace slim {

class FinishedShards;

/// The sources in one shard of the edge table of a store with this many vertices.
u64 shard_width(Context& context, u64 vertices);

/// Writes an edge table. Edges come in ascending order, with weights if the table has them, in
/// batches of any size up to `kMaxBlockItems`. The files depend on the edges alone: a shard is a
/// fixed range of sources, and all its blocks but the last are full.
/// In a store that ranks share, a rank gives it whole shards, and `finish` is collective.
class EdgeWriter {
 public:
  /// The store's count of vertices must be final.
  explicit EdgeWriter(StoreWriter& store, std::string table = kEdgeTable);

  /// Encodes on the calling thread.
  void append(const EdgeBlock& edges);

  /// A pipeline: `produce` fills one empty block after another until it returns false, `change`
  /// (optional) works on them in parallel, and they are encoded in parallel and written.
  void write_all(const std::function<bool(EdgeBlock&)>& produce,
                 const std::function<void(EdgeBlock&)>& change = {});
  /// The same with any steps in place of `change`.
  void write_through(const std::function<bool(EdgeBlock&)>& produce,
                     const std::vector<Step<EdgeBlock>>& steps);

  /// The same pipeline over the blocks of `from`: read, decode, `change`, encode, write. In a store
  /// made with `Sharing::ranks` it passes over the shards of other ranks, and those that a killed
  /// run of the job had finished.
  void rewrite(const EdgeTable& from, const std::string& phase,
               const std::function<void(EdgeBlock&)>& change);

  /// Writes what is pending and enters the table in the manifest.
  void finish();

 private:
  struct Batch;

  void run(const std::function<bool(Batch&)>& produce, std::vector<Step<Batch>> steps);
  void cut(const EdgeBlock& edges, Batch& batch);
  static void encode(Batch& batch);
  void write(const Batch& batch);
  void close_shard();
  void gather_shards();

  StoreWriter& store_;
  std::string name_;
  Table table_;
  size_t block_items_;
  EdgeBlock pending_;  ///< The start of a block that is not yet full.
  std::unique_ptr<BlockFileWriter> shard_;
  bool shard_has_factors_ = false;
  std::shared_ptr<FinishedShards> finished_;  ///< Null unless the job can be resumed.
};

}  // namespace slim
