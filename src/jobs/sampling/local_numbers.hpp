// Numbers for the vertices of one sample, in the order in which they are met.
#pragma once

#include <algorithm>
#include <bit>
#include <vector>

#include "base/types.hpp"

namespace slim {

/// A hash table with linear probing. A vertex has a number of its own in each *tree*; a sample that
/// is not split into trees has only tree 0.
class LocalNumbers {
 public:
  /// `trees` is the tree of each number. It may stay empty if they are all 0.
  explicit LocalNumbers(const std::vector<u32>& trees) : trees_(trees) {}

  struct Slot {
    Vertex vertex = kNoVertex;  ///< Which marks a free slot.
    u32 number = 0;
  };

  /// Makes room for so many numbers in all. It must be called first.
  void reserve(u64 count) {
    const u64 size = std::bit_ceil(count + count / 2 + 2);
    if (size <= slots_.size()) return;
    const std::vector<Slot> old = std::exchange(slots_, std::vector<Slot>(size));
    shift_ = std::countl_zero(size) + 1;
    for (const Slot& slot : old) {
      if (slot.vertex != kNoVertex) find(slot.vertex, tree_of(slot.number)) = slot;
    }
  }

  [[nodiscard]] u32 tree_of(u32 number) const { return trees_.empty() ? 0 : trees_[number]; }
  void prefetch(Vertex vertex, u32 tree) const { __builtin_prefetch(&slots_[home(vertex, tree)]); }

  /// The vertex's slot, or the free one that it would take.
  Slot& find(Vertex vertex, u32 tree) {
    for (size_t at = home(vertex, tree);; at = (at + 1) & (slots_.size() - 1)) {
      Slot& slot = slots_[at];
      if (slot.vertex == kNoVertex || (slot.vertex == vertex && tree_of(slot.number) == tree))
        return slot;
    }
  }

 private:
  [[nodiscard]] size_t home(Vertex vertex, u32 tree) const {
    return (vertex * u64{0x9e3779b97f4a7c15} + tree * u64{0xbf58476d1ce4e5b9}) >> shift_;
  }

  const std::vector<u32>& trees_;
  std::vector<Slot> slots_;
  int shift_ = 0;
};

}  // namespace slim
