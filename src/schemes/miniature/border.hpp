// The vertices next to a growing sample, in a priority queue.
#pragma once

#include "slim/random.hpp"
#include "system/memory.hpp"

namespace slim::miniature {

/// A vertex's score is the logarithm of its edges into the sample, plus a bias of its own. When the
/// queue is full it forgets the worse half. Its capacity does not depend on the budget.
class Border {
 public:
  /// For a sample of up to `most` of a graph's vertices.
  static u64 bytes_for(u64 vertices, u64 most);
  Border(Context& context, u64 vertices, u64 most);

  /// Counts one more edge from the sample to the vertex. `bias` is asked if the vertex is new.
  void link(Vertex vertex, const std::function<float(Vertex)>& bias);
  /// Removes the vertex with the highest score; `kNoVertex` if there is none.
  Vertex pop();

 private:
  struct Entry {
    float score;
    float bias;
    u32 links;
    u32 slot;
  };
  struct Slot {
    u32 key;    ///< The vertex plus 1, or 0 if the slot is free.
    u32 place;  ///< In the heap, or `kPopped`.
  };
  static constexpr u32 kPopped = ~u32{0};

  [[nodiscard]] u32 slot_of(u32 key) const;
  [[nodiscard]] bool precedes(const Entry& a, const Entry& b) const {
    return a.score != b.score ? a.score > b.score : slots_[a.slot].key < slots_[b.slot].key;
  }
  void put(u32 place, const Entry& entry);
  void sift_up(u32 place, Entry entry);
  void forget_worse_half();

  Buffer<Entry> heap_;
  Buffer<Slot> slots_;  ///< A hash table with linear probing, at most half full.
  u32 size_ = 0;
  u32 used_slots_ = 0;
};

}  // namespace slim::miniature
