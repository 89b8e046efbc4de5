// Traversals that go level by level, and read only the lists of the vertices in a level.
#pragma once

#include <array>

#include "external/records.hpp"
#include "system/progress.hpp"
#include "traverse/lists/adjacency.hpp"

namespace slim {

/// Visits the lists of `vertices`, in parallel if there are enough of them.
template <typename Visit>
void visit_lists(const Adjacency& lists, std::span<const Vertex> vertices, Visit&& visit) {
  constexpr size_t kLeastForParallel = 512;
  if (vertices.size() < kLeastForParallel) return lists.reader().visit(vertices, visit);
  lists.visit(vertices, visit);
}

/// A queue of vertices, cut into levels. Each vertex enters at most once; 4 bytes a vertex.
class Frontier {
 public:
  Frontier(Context& context, u64 vertices, std::string_view purpose)
      : context_(context), queue_(context, vertices, purpose) {}

  /// Adds a vertex to the next level. From any thread.
  void push(Vertex vertex) { queue_[size_.fetch_add(1, std::memory_order_relaxed)] = vertex; }

  void push(std::span<const Vertex> vertices) {
    std::ranges::copy(vertices,
                      &queue_[size_.fetch_add(vertices.size(), std::memory_order_relaxed)]);
  }

  /// Moves on to the vertices pushed since the last call; false if there are none. They are sorted,
  /// so that their lists are read sequentially and their order does not depend on the threads.
  bool advance() {
    constexpr size_t kLeastForSimdSort = 64;
    check_cancelled(context_);
    level_ = queue_.span().first(size_).subspan(std::exchange(done_, size_));
    if (level_.size() < kLeastForSimdSort) {
      std::sort(level_.begin(), level_.end());
    } else {
      sort_in_memory(level_);
    }
    return !level_.empty();
  }

  [[nodiscard]] std::span<const Vertex> level() const { return level_; }
  /// Every vertex pushed so far, level after level.
  [[nodiscard]] std::span<const Vertex> all() const { return queue_.span().first(size_); }
  void clear() { size_ = done_ = 0; }

 private:
  Context& context_;
  Buffer<Vertex> queue_;
  std::span<Vertex> level_;
  u64 done_ = 0;
  alignas(64) std::atomic<u64> size_ = 0;
};

/// Direction-optimising breadth-first search. A search costs only what it reaches.
class LevelSearch {
 public:
  /// What it keeps for each vertex: its place in the queue, its level, and two bits.
  using PerVertex = std::array<u8, sizeof(Vertex) + sizeof(u32) + 1>;

  static constexpr u32 kUnreached = ~u32{0};
  enum class Order { any, fixed };

  LevelSearch(Context& context, const Adjacency& lists, std::string_view purpose)
      : context_(context),
        frontier_(context, lists.vertices(), purpose),
        lists_(lists),
        levels_(context, lists.vertices(), purpose),
        found_(context, lists.vertices(), purpose),
        settled_(context, lists.vertices(), purpose) {
    std::ranges::fill(levels_, kUnreached);
  }

  /// Calls `onward(from, to)` for each edge that leads from one level to the next: from many
  /// threads, or in a fixed order from this one. Returns the number of those edges.
  template <typename Onward>
  u64 run(Vertex source, Order order, Onward onward) {
    for (const Vertex vertex : reached()) {
      levels_[vertex] = kUnreached;
      found_.clear(vertex);
      settled_.clear(vertex);
    }
    frontier_.clear();
    frontier_.push(source);
    levels_[source] = 0;
    found_.set(source);
    std::atomic<u64> edges = 0;
    u64 unreached_arcs = lists_.arcs();
    for (u32 next = 1; frontier_.advance(); ++next) {
      constexpr u64 kArcsInTask = 1 << 14;
      const std::span<const Vertex> level = frontier_.level();
      u64 arcs = 0;
      for (const Vertex vertex : level) {
        settled_.set(vertex);
        arcs += lists_.degree(vertex);
      }
      unreached_arcs -= arcs;
      if (order == Order::fixed || arcs < kArcsInTask) {
        edges += step<false>(level, next, onward);
      } else if (lists_.is_symmetric() && unreached_arcs + lists_.vertices() < arcs) {
        parallel_ranges(context_, lists_.vertices(), 4096, [&](u64 begin, u64 end) {
          Vec<Vertex> unreached;
          for (auto vertex = static_cast<Vertex>(begin); vertex < end; ++vertex) {
            if (!settled_.test(vertex)) unreached.push_back(vertex);
          }
          edges += step<true>(unreached, next, onward);
        });
      } else {
        const u64 grain = ceil_div(level.size(), arcs / (kArcsInTask / 4));
        parallel_ranges(context_, level.size(), grain, [&](u64 begin, u64 end) {
          edges += step<false>(level.subspan(begin, end - begin), next, onward);
        });
      }
    }
    return edges;
  }

  [[nodiscard]] u32 level(Vertex vertex) const { return levels_[vertex]; }
  /// By level, then by number.
  [[nodiscard]] std::span<const Vertex> reached() const { return frontier_.all(); }
  [[nodiscard]] u32 depth() const { return levels_[reached().back()]; }

 private:
  /// Finds the level `next` from the lists of the one before it or, `kBottomUp`, from those of the
  /// vertices that are still unreached. Returns the number of edges between the two levels.
  template <bool kBottomUp, typename Onward>
  u64 step(std::span<const Vertex> vertices, u32 next, Onward& onward) {
    u64 edges = 0;
    std::array<Vertex, 256> found;
    size_t count = 0;
    const auto claim = [&](Vertex vertex) {
      if (!found_.set_shared(vertex)) return;
      levels_[vertex] = next;
      found[count++] = vertex;
      if (count == found.size()) frontier_.push(std::span(found).first(std::exchange(count, 0)));
    };
    lists_.reader().visit(vertices, [&](const Neighbours& list) {
      std::array<Vertex, 256> across;
      for (std::span<const Vertex> rest = list.targets; !rest.empty();) {
        // Picks the edges between the two levels without a branch, which would be mispredicted.
        const auto piece = rest.first(std::min(rest.size(), across.size()));
        size_t size = 0;
        for (const Vertex other : piece) {
          across[size] = other;
          size += size_t{settled_.test(other) == kBottomUp};
        }
        rest = rest.subspan(piece.size());
        edges += size;
        if (kBottomUp && size > 0) claim(list.vertex);
        for (const Vertex other : std::span(across).first(size)) {
          if (!kBottomUp) claim(other);
          onward(kBottomUp ? other : list.vertex, kBottomUp ? list.vertex : other);
        }
      }
    });
    frontier_.push(std::span(found).first(count));
    return edges;
  }

  Context& context_;
  Frontier frontier_;
  const Adjacency& lists_;
  Buffer<u32> levels_;
  Bitmap found_;    ///< Has a level. Unlike the levels, these bits stay in the cache.
  Bitmap settled_;  ///< Has a level before the one that is being found.
};

}  // namespace slim
