// The edges once more, for passes that go through the targets a few stripes at a time. A tile is
// the edges of one block of the store into one stripe.
//
// An edge is a word of 4 bytes, or up to 8 where a block's sources lie far apart: its source's
// distance from the block's first, and its target's place in the stripe. The words of a block lie
// together in tile order, so any range of stripes is one read.
#pragma once

#include "traverse/pass/tile_order.hpp"
#include "traverse/scan.hpp"

namespace slim {

/// The edges of one block into a range of stripes.
struct Slice {
  u64 first = 0;  ///< The first edge's place in tile order.
  Vec<u64> keys;
  Vec<u32> ends;            ///< Of each tile that has edges. Within a tile the keys ascend.
  Vertex least_source = 0;  ///< Of the whole block.
  Vertex greatest_source = 0;

  Vec<u16> starts;
  Vec<u8> words;
};

class Tiles {
 public:
  /// Consecutive blocks, numbered through the whole table.
  struct Task {
    u64 begin;
    u64 end;
  };

  /// Cuts nothing yet.
  Tiles(Context& context, EdgeTable edges, u64 vertices);

  [[nodiscard]] const Stripes& stripes() const { return stripes_; }

  /// Cuts the blocks of these shards, unless that has been done, and returns them in order.
  std::vector<Task> cut(const std::vector<Shard>& shards);

  /// Holds every end of an edge that has been cut.
  [[nodiscard]] const PageSet& touched() const { return touched_; }

  /// What `pin(true)` holds.
  [[nodiscard]] u64 directory_bytes() const { return headers_.bytes() + starts_.bytes(); }
  /// For the time of a pass; `read` needs it. `small` leaves out the words.
  [[nodiscard]] std::vector<Array::Pin> pin(bool small = false) const;
  /// False if the block has no edges into the stripes `begin` to `end - 1`.
  bool read(u64 block, u64 begin, u64 end, Slice& out) const;

 private:
  struct Header {
    u64 first_edge;
    u64 offset;
    Vertex least_source;
    Vertex greatest_source;
  };
  struct ShardPlace {
    Task blocks;
    bool cut = false;
  };

  [[nodiscard]] size_t word_bytes(const Header& header) const;
  void cut_block(const EdgeBlock& block, u64 number, TileOrder& order, Vec<u8>& words);

  Context& context_;
  EdgeTable edges_;
  Stripes stripes_;
  bool sparse_;
  PageSet touched_;
  std::map<u64, ShardPlace> shards_;
  Array headers_;
  Array starts_;  ///< `TileOrder::starts` of each block.
  Array words_;
};

}  // namespace slim
