#pragma once

#include <algorithm>
#include <atomic>

#include "system/memory.hpp"

namespace slim {

/// Union-find over a range of the vertices, 4 bytes each, for any number of threads at once. A
/// set's root is its least vertex, so the result does not depend on the order of the unions.
///
/// A set may have one vertex below the range, which is then its root. Two such sets cannot be
/// joined here; that is left to the next lower range.
class DisjointSets {
 public:
  enum class Union {
    same,     ///< They were in one set already.
    joined,   ///< This call joined their sets.
    outside,  ///< Their roots differ, and both lie below the range.
  };

  DisjointSets(Context& context, u64 count, std::string_view purpose)
      : gaps_(context, count, purpose) {}

  /// The range starts at 0 until this is called. All `gaps()` must then be 0.
  void move_to(u64 first) { first_ = static_cast<u32>(first); }

  /// For each vertex of the range, how far below it its parent is; 0 for a root.
  [[nodiscard]] std::span<u32> gaps() const { return gaps_.span(); }

  /// A vertex below the range is its own parent.
  [[nodiscard]] u32 parent(u32 vertex) const {
    return vertex < first_ ? vertex : vertex - gap(vertex).load(kOrder);
  }

  void prefetch(u32 vertex) const {
    __builtin_prefetch(gaps_.data() + (std::max(vertex, first_) - first_));
  }

  /// From edge `i` on, the first whose target is not a child of `root`, or else the last edge with
  /// the same source. Most edges are passed over here, so the loop is kept tight.
  [[nodiscard]] size_t skip_joined(std::span<const u64> keys, size_t i, u32 root) const {
    constexpr size_t kAhead = 32;
    const u32 first = first_;
    u32* const gaps = gaps_.data();
    const u64 source = source_of(keys[i]);
    for (; i + kAhead < keys.size(); ++i) {
      __builtin_prefetch(gaps + (std::max<u32>(target_of(keys[i + kAhead]), first) - first));
      const u32 target = target_of(keys[i]);
      if (target < first || source_of(keys[i + 1]) != source ||
          target - std::atomic_ref(gaps[target - first]).load(kOrder) != root)
        break;
    }
    return i;
  }

  u32 find(u32 vertex) {
    for (u32 up = parent(vertex); up != vertex; up = parent(vertex)) {
      const u32 above = parent(up);
      if (above == up) return up;
      gap(vertex).store(vertex - above, kOrder);
      vertex = above;
    }
    return vertex;
  }

  /// Leaves in `a` and `b` the roots that they had.
  Union unite(u32& a, u32& b) {
    for (a = find(a), b = find(b); a != b; a = find(a), b = find(b)) {
      const auto [low, high] = std::minmax({a, b});
      if (high < first_) return Union::outside;
      if (u32 none = 0; gap(high).compare_exchange_strong(none, high - low, kOrder))
        return Union::joined;
    }
    return Union::same;
  }

  /// Points the vertices `begin` to `end - 1` straight at their roots. It may run in parallel with
  /// itself, but not with `find` or `unite`.
  void flatten(u64 begin, u64 end) {
    for (auto vertex = static_cast<u32>(begin); vertex < end; ++vertex) {
      constexpr u32 kAhead = 16;
      if (vertex + u64{kAhead} < end) prefetch(parent(vertex + kAhead));
      const u32 up = parent(vertex);
      u32 root = up;
      while (parent(root) != root) root = parent(root);
      if (root != up) gap(vertex).store(vertex - root, kOrder);
    }
  }

 private:
  static constexpr auto kOrder = std::memory_order_relaxed;

  [[nodiscard]] std::atomic_ref<u32> gap(u32 vertex) const {
    return std::atomic_ref(gaps_[vertex - first_]);
  }

  Buffer<u32> gaps_;
  u32 first_ = 0;
};

}  // namespace slim
