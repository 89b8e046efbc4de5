#pragma once

#include <array>

#include "traverse/lists/adjacency.hpp"

namespace slim {

/// Dijkstra's method, a vertex at a time, so that the caller can stop it early. It reads each list
/// once, and a search costs only what it reaches. 20 bytes a vertex, or 12 in hops.
class PathSearch {
 public:
  /// What it keeps for each vertex in hops, and what more by weight.
  using InHops = std::array<u8, sizeof(double) + sizeof(Vertex)>;
  using Heap = std::array<u32, 2>;

  /// With `by_weight`, the lists' values are the lengths; see `require_lengths`.
  PathSearch(Context& context, const Adjacency& lists, bool by_weight);

  /// `parents` (optional) gets, for each vertex reached, the one before it on its path.
  void start(Vertex source, Vertex* parents = nullptr);
  /// Settles the nearest vertex left, or several as near, unless that is further than `limit`.
  bool step(double limit = kUnreachable);

  /// Of the shortest path found so far.
  [[nodiscard]] double distance(Vertex vertex) const { return distances_[vertex]; }
  [[nodiscard]] std::span<const Vertex> reached() const { return reached_.span().first(count_); }
  /// A measure of the time that all searches have taken, in edges followed.
  [[nodiscard]] u64 effort() const { return effort_; }

 private:
  void relax(Vertex vertex, double distance);
  void place(u64 slot, Vertex vertex);
  Vertex pop_nearest();
  std::span<const Vertex> take_from_level();

  Context& context_;
  Adjacency::Reader reader_;
  Buffer<double> distances_;
  Buffer<Vertex> reached_;  ///< In hops, this is also the queue.
  Buffer<Vertex> heap_;     ///< Empty in hops.
  Buffer<u32> slots_;       ///< Where each vertex is in the heap.
  Vertex* parents_ = nullptr;
  u64 count_ = 0;
  u64 settled_ = 0;
  u64 level_end_ = 0;
  bool wide_level_ = false;
  u64 effort_ = 0;
};

/// Throws `NotApplicable` if the graph has a negative weight.
void require_lengths(Context& context, const Store& graph);

}  // namespace slim
