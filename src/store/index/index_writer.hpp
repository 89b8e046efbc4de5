// Writing an index, in any budget.
#pragma once

#include <optional>

#include "external/spool.hpp"
#include "store/codec/edge_block.hpp"
#include "store/index/index_format.hpp"

namespace slim {

/// Writes bits in sequence, from some byte of a file on.
class BitWriter {
 public:
  BitWriter(const File& file, u64 offset) : file_(&file), offset_(offset) {}

  /// `bits` is at most 56, and `value` has no others.
  void put(u64 value, u64 bits) {
    word_ |= value << used_;
    store_at(buffer_.data() + size_, word_);
    used_ += bits;
    size_ += used_ / 8;
    word_ >>= used_ & ~u64{7};
    used_ %= 8;
    if (size_ >= kBufferBytes) write_whole_bytes();
  }
  void put_word(u64 word) {
    put(word & low_mask(32), 32);
    put(word >> 32, 32);
  }
  /// Pads to a whole byte, and returns the offset of the next.
  u64 align() {
    put(0, (8 - used_) % 8);
    return offset_ + size_;
  }
  /// The same, and writes all that is left.
  u64 finish() {
    align();
    write_whole_bytes();
    return offset_;
  }

 private:
  static constexpr size_t kBufferBytes = 128 * kKiB;
  void write_whole_bytes();

  const File* file_;
  u64 offset_;
  Vec<u8> buffer_ = Vec<u8>(kBufferBytes + 2 * sizeof(u64));
  size_t size_ = 0;
  u64 word_ = 0;
  u64 used_ = 0;
};

/// Whether arcs have a value of some kind, and its different values if those are few.
struct RealCoding {
  bool present = false;
  std::vector<u64> dictionary{};  ///< The bits of the values, ascending.
};

class IndexWriter {
 public:
  /// Each side has at most `arcs` arcs.
  IndexWriter(Context& context, Store store, const File& file, u64 arcs);

  /// Passes all the arcs of a side, in order, to its argument.
  using ArcSource = std::function<void(const std::function<void(const EdgeBlock&)>&)>;
  /// The first side serves as both, unless a second follows.
  void write_side(const ArcSource& source, const RealCoding& weights, const RealCoding& factors);
  void write_ids();
  /// Writes the header and the checksums.
  void finish();

 private:
  class RealWriter;

  /// Sets room aside at the end of the file, and returns its first byte.
  u64 allocate(u64 bits) { return std::exchange(end_, end_ + ceil_div(bits, 8)); }
  void add_to_list(std::span<const u64> keys);
  /// Encodes the list that has been collected, and returns its size.
  u64 write_list(BitWriter& out);

  Context& context_;
  Store store_;
  const File& file_;
  u64 most_arcs_;
  IndexHeader header_;
  bool has_side_ = false;
  u64 end_ = sizeof(IndexHeader);
  Vec<Vertex> list_;
  std::optional<Spool> overflow_;  ///< The start of a list that is too long for `list_`.
  u64 overflowed_ = 0;
};

}  // namespace slim
