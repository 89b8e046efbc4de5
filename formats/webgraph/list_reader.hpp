#pragma once

#include "formats/webgraph/coding.hpp"
#include "system/memory.hpp"

namespace slim::formats::webgraph {

/// Decodes a .graph file, some lists at a time. It keeps only those whose arcs have not been taken
/// and those that later lists may copy from.
///
/// The .offsets file gives each list's length in bits, so that threads can start anywhere. It is
/// never trusted. If every list ends where the next is said to start, the result is that of reading
/// in order. If one does not, the lists are read again in order and the offsets are given up.
class ListReader {
 public:
  /// `offsets` may be null.
  ListReader(Context& context, const Coding& coding, Input& graph, Input* offsets);

  /// Decodes the next lists on all threads. False at the end, and without usable offsets.
  bool decode_in_parallel();
  /// Decodes about a block of arcs on this thread. False at the end.
  bool decode_in_order();
  /// Gives the next block of the decoded arcs, as `SortedArcs` does; false if all have been taken.
  bool take(Vec<u64>& keys, Vec<u64>& loops);

  [[nodiscard]] u64 arcs() const { return dropped_arcs_ + starts_.back(); }
  [[nodiscard]] bool gave_up_offsets() const { return gave_up_offsets_; }

 private:
  /// The lists of one call of `decode_in_parallel`, while they are cut into pieces.
  struct Round {
    std::string_view bytes;
    u64 bit;        ///< Where the next list starts in them.
    u64 first_arc;  ///< In `targets_`. The room for arcs is followed by as much spare room.
    u64 most_arcs;
    size_t end_list;
  };

  /// Lists that one thread decodes.
  struct Piece {
    size_t first = 0;
    Vec<u64> bounds;  ///< The bit at which each list starts, and the last ends.
    Vec<u8> waiting;  ///< For each list, whether it is still to be decoded.
  };

  [[nodiscard]] size_t lists() const { return starts_.size() - 1; }
  [[nodiscard]] bool at_end() const { return first_vertex_ + lists() == coding_.vertices; }

  void drop_used_lists(bool needed);
  void decode(BitReader& bits, const ListHead& head, size_t list, u32* spare) const;
  void decode_next();
  bool cut_piece(Round& round, Piece& piece);
  void decode_piece(const Round& round, Piece& piece, bool earlier_known) const;
  bool try_round();

  Context& context_;
  const Coding& coding_;
  Input& input_;
  BitReader bits_;
  u64 round_arcs_;

  /// The lists that are held, one after the other; the space after them is for work in progress.
  Buffer<u32> targets_;
  Vec<u64> starts_{0};    ///< Where each of them starts in `targets_`, and the last ends.
  u64 first_vertex_ = 0;  ///< That of list 0.
  u64 dropped_arcs_ = 0;  ///< Those of the vertices before it.
  u64 taken_ = 0;         ///< The first arc in `targets_` that has not been taken.
  size_t taken_lists_ = 0;

  std::optional<BitReader> offsets_;
  std::optional<u64> next_length_;  ///< Read from the offsets, and left for the next round.
  bool gave_up_offsets_ = false;
};

}  // namespace slim::formats::webgraph
