#pragma once

#include <atomic>
#include <numeric>

#include "system/memory.hpp"

namespace slim {

/// Union-find over the vertices, 4 bytes each, for any number of threads at once. A set's root is
/// its least vertex, so the result does not depend on the order of the unions.
class DisjointSets {
 public:
  DisjointSets(Context& context, u64 vertices, std::string_view purpose)
      : parents_(context, vertices, purpose) {
    std::iota(parents_.begin(), parents_.end(), 0U);
  }

  u32 find(u32 vertex) {
    for (u32 up = parent(vertex).load(kOrder); up != vertex; up = parent(vertex).load(kOrder)) {
      const u32 above = parent(up).load(kOrder);
      if (above == up) return up;
      parent(vertex).store(above, kOrder);
      vertex = above;
    }
    return vertex;
  }

  /// True for the call that joined the two sets.
  bool unite(u32 a, u32 b) {
    for (a = find(a), b = find(b); a != b; a = find(a), b = find(b)) {
      if (a < b) std::swap(a, b);
      if (u32 root = a; parent(a).compare_exchange_strong(root, b, kOrder)) return true;
    }
    return false;
  }

  /// Points every vertex straight at its root, and returns the roots. Not beside other calls.
  std::span<const u32> flatten() {
    for (u32& up : parents_) up = parents_[up];
    return parents_.span();
  }

 private:
  static constexpr auto kOrder = std::memory_order_relaxed;
  std::atomic_ref<u32> parent(u32 vertex) { return std::atomic_ref(parents_[vertex]); }

  Buffer<u32> parents_;
};

}  // namespace slim
