// The edges once more, for passes that go through the targets a few stripes at a time. A tile is
// the edges of one block of the store into one stripe.
//
// An edge is a word of 4 bytes, or up to 8 where a block's sources lie far apart: its source's
// distance from the block's first, and its target's place in the stripe. The words of a block lie
// together in tile order, so any range of stripes is one read.
#pragma once

#include <mutex>
#include <optional>
#include "traverse/pass/tile_order.hpp"
#include "traverse/scan.hpp"

namespace slim {

/// The edges of one block into a range of stripes.
struct Slice {
  u64 first = 0;  ///< The first edge's place in tile order.
  size_t size = 0;
  Vertex least_source = 0;  ///< Of the whole block.
  Vertex greatest_source = 0;
  Vec<u64> keys;
  Vec<u32> ends;  ///< Of each tile that has edges. Within a tile the keys ascend.

  /// Where the slice's tile of this number starts among its edges.
  [[nodiscard]] size_t tile_start(u64 tile) const { return starts[tile] - starts[0]; }

  /// Calls `visit` with a function that gives the word of the slice's i-th edge.
  template <typename Visit>
  void with_words(Visit visit) const {
    if (word_bytes == 4)
      return visit([from = words](size_t i) { return u64{load<u32>(from + 4 * i)}; });
    visit([from = words, bytes = word_bytes, mask = ~u64{0} >> (64 - 8 * word_bytes)](size_t i) {
      return load<u64>(from + bytes * i) & mask;
    });
  }

  /// These point into the tiles if those are in memory, and else into the spaces below.
  const u16* starts = nullptr;
  const u8* words = nullptr;
  size_t word_bytes = 0;
  Vec<u16> start_space;
  Vec<u8> word_space;
};

/// Lets workers add to the sources of different blocks at once. Only a block's first and last
/// source can have edges in another.
class RowLocks {
 public:
  using Lock = std::unique_lock<std::mutex>;

  [[nodiscard]] std::pair<Lock, Lock> lock(const Slice& slice) {
    const size_t a = slice.least_source % locks_.size();
    const size_t b = slice.greatest_source % locks_.size();
    Lock lower(locks_[std::min(a, b)]);
    return {std::move(lower), a != b ? Lock(locks_[std::max(a, b)]) : Lock()};
  }

 private:
  std::vector<std::mutex> locks_ = std::vector<std::mutex>(1021);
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

  /// For a pass over the store that has put the block in tile order anyway. From any thread.
  void cut_block(const EdgeBlock& block, const TileOrder& order);
  /// Says that `cut_block` has had every block.
  void finish_cutting();

  /// Holds every end of an edge that has been cut.
  [[nodiscard]] const PageSet& touched() const { return touched_; }

  /// What `pin(true)` holds.
  [[nodiscard]] u64 directory_bytes() const { return headers_.bytes() + starts_.bytes(); }
  /// For the time of a pass; `walk` needs it. `small` leaves out the words.
  [[nodiscard]] std::vector<Array::Pin> pin(bool small = false) const;

  /// The part of the tiles that a pass is at, and what it does with their slices.
  struct Walk {
    u64 first_stripe;
    u64 end_stripe;
    u64 stride;    ///< Only every so many blocks.
    size_t ahead;  ///< A worker's next task is likely to be this many after the present one.
    /// Asks the disk for whatever else will be read for the slice, which has no words yet.
    std::function<void(const Slice&)> read_ahead;
  };
  /// Reads each slice of the task of this number into `slice`, without `keys` and `ends`, and calls
  /// `visit`. Returns the number of their edges.
  u64 walk(const Walk& walk, std::span<const Task> tasks, size_t number, Slice& slice,
           const std::function<void()>& visit) const;
  /// Fills in the `keys` and `ends` of a slice from that walk.
  void unpack(const Walk& walk, Slice& slice) const;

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
  /// Fills in all of the slice but its words and keys, and returns where the words lie; nothing
  /// if the walk has no edges in this block.
  std::optional<u64> locate(const Walk& walk, u64 block, Slice& out) const;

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
