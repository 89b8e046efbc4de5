// Traversals that go level by level, and read only the lists of the vertices in a level.
#pragma once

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

/// Breadth-first search. A search costs only what it reaches; 8 bytes a vertex.
class LevelSearch {
 public:
  /// What it keeps for each vertex.
  struct PerVertex {
    Vertex queued;
    u32 level;
  };

  static constexpr u32 kUnreached = ~u32{0};
  enum class Order { any, fixed };

  LevelSearch(Context& context, const Adjacency& lists, std::string_view purpose)
      : frontier_(context, lists.vertices(), purpose),
        lists_(lists),
        levels_(context, lists.vertices(), purpose) {
    std::ranges::fill(levels_, kUnreached);
  }

  /// Calls `onward(from, to)` for each edge that leads from one level to the next: from many
  /// threads, or in a fixed order from this one. Returns the number of those edges.
  template <typename Onward>
  u64 run(Vertex source, Order order, Onward onward) {
    for (const Vertex vertex : reached()) levels_[vertex] = kUnreached;
    frontier_.clear();
    frontier_.push(source);
    levels_[source] = 0;
    std::atomic<u64> edges = 0;
    for (u32 next = 1; frontier_.advance(); ++next) {
      const auto expand = [&, next, levels = levels_.data()](const Neighbours& list) {
        u64 count = 0;
        for (const Vertex target : list.targets) {
          const std::atomic_ref level(levels[target]);
          const u32 seen = level.load(std::memory_order_relaxed);
          if (seen < next) continue;
          if (seen == kUnreached && level.exchange(next, std::memory_order_relaxed) == kUnreached) {
            frontier_.push(target);
          }
          onward(list.vertex, target);
          ++count;
        }
        if (count > 0) edges.fetch_add(count, std::memory_order_relaxed);
      };
      if (order == Order::fixed) {
        lists_.reader().visit(frontier_.level(), expand);
      } else {
        visit_lists(lists_, frontier_.level(), expand);
      }
    }
    return edges;
  }

  [[nodiscard]] u32 level(Vertex vertex) const { return levels_[vertex]; }
  /// By level, then by number.
  [[nodiscard]] std::span<const Vertex> reached() const { return frontier_.all(); }
  [[nodiscard]] u32 depth() const { return levels_[reached().back()]; }

 private:
  Frontier frontier_;
  const Adjacency& lists_;
  Buffer<u32> levels_;
};

}  // namespace slim
