#pragma once

#include "system/memory.hpp"

namespace slim {

/// One row as a bitmap over the positions, to intersect many other rows with. 2 bits a vertex.
class RowIndex {
 public:
  /// Vector code runs past the ends of arrays. So `positions` must have this many valid entries
  /// after `end`, and the outputs room for this many more numbers.
  static constexpr u32 kOverrun = 16;

  static u64 bytes_needed(u64 vertices) { return 2 * (vertices / 32 + 1) * sizeof(u32); }

  RowIndex(Context& context, u64 vertices)
      : bits_(context, vertices / 32 + 1, "finding triangles"),
        firsts_(context, vertices / 32 + 1, "finding triangles") {}

  /// Makes the row `positions[begin]` to `positions[end - 1]` the indexed one. It must stay in
  /// place until `clear` or the next call.
  void assign(const u32* positions, u32 begin, u32 end) {
    clear();
    row_ = {positions + begin, positions + end};
    u32* const bits = bits_.data();
    u32* const firsts = firsts_.data();
    for (u32 place = end; place-- > begin;) {
      const u32 position = positions[place];
      bits[position / 32] |= 1U << (position % 32);
      firsts[position / 32] = place;
    }
  }
  void clear() {
    for (const u32 position : std::exchange(row_, {})) bits_[position / 32] = 0;
  }

  /// How many of `positions[begin]` to `positions[end - 1]` the row has too.
  [[nodiscard]] u32 count_common(const u32* positions, u32 begin, u32 end) const;
  /// The same, and gives their places in `positions` and in the indexed row's array, ascending.
  u32 find_common(const u32* positions, u32 begin, u32 end, u32* places, u32* row_places) const;

 private:
  Buffer<u32> bits_;
  Buffer<u32> firsts_;  ///< For each word that is not zero, the place of its lowest position.
  std::span<const u32> row_;
};

}  // namespace slim
