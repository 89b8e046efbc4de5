// The vertices that a sampler has taken, and when it must stop.
#pragma once

#include <optional>

#include "slim/arrays.hpp"
#include "slim/random.hpp"
#include "system/progress.hpp"
#include "traverse/lists/undirected_lists.hpp"

namespace slim::miniature {

/// Up to `most` of a graph's vertices, as a bitmap or, if that is smaller, a hash table.
class Members {
 public:
  static u64 bytes_for(u64 vertices, u64 most);
  Members(Context& context, u64 vertices, u64 most);

  [[nodiscard]] bool contains(Vertex vertex) const {
    return table_.empty() ? bits_.test(vertex) : table_[slot_of(vertex)] != 0;
  }
  void insert(Vertex vertex);

 private:
  [[nodiscard]] size_t slot_of(Vertex vertex) const {
    size_t slot = (Random::mix(vertex) >> 32) * table_.size() >> 32;
    while (table_[slot] != 0 && table_[slot] != vertex + 1)
      slot = slot + 1 == table_.size() ? 0 : slot + 1;
    return slot;
  }

  Bitmap bits_;
  Buffer<u32> table_;  ///< A vertex plus 1, or 0.
};

struct Limits {
  u64 vertices = 0;
  std::optional<u64> edges{};  ///< Those among the vertices. Unset if it cannot bind.
};

class Sample {
 public:
  Sample(Context& context, const UndirectedLists& lists, const Limits& limits);

  [[nodiscard]] const Limits& limits() const { return limits_; }
  [[nodiscard]] u64 size() const { return written_ + tail_.size(); }
  /// Counted only under a limit on them.
  [[nodiscard]] u64 edges() const { return edges_; }
  [[nodiscard]] bool contains(Vertex vertex) const { return members_.contains(vertex); }
  /// The vertices in the order in which they were taken.
  [[nodiscard]] Vertex at(u64 place) const {
    return place < written_ ? order_.get(static_cast<Vertex>(place)) : tail_[place - written_];
  }

  /// A limit is reached, or the edges are so near theirs that many vertices were refused.
  [[nodiscard]] bool is_full() const;
  /// Adds the vertex unless it is there, the sample is full, or its edges do not fit.
  bool take(Vertex vertex);
  /// Adds a new vertex whatever its edges.
  void force(Vertex vertex) { add(vertex, edges_gained(vertex)); }

 private:
  [[nodiscard]] u64 edges_gained(Vertex vertex) const;
  void add(Vertex vertex, u64 edges);

  const UndirectedLists& lists_;
  Limits limits_;
  Members members_;
  VertexArray<Vertex> order_;
  u64 written_ = 0;
  Vec<Vertex> tail_;  ///< What is not yet in `order_`.
  u64 edges_ = 0;
  u64 refusals_ = 0;
};

/// The vertices that have an edge, each once, in a random order.
class LinkedVertices {
 public:
  LinkedVertices(Context& context, const UndirectedLists& lists, u64 key);

  /// `kNoVertex` at the end.
  Vertex next();

 private:
  Context& context_;
  const UndirectedLists& lists_;
  u64 key_;
  bool by_arcs_;  ///< The arcs are fewer than the vertices, so it is they that are shuffled.
  u32 count_;
  u32 done_ = 0;
};

/// The vertex's component if that is small, and if it has no vertex below `least`; else nothing.
std::vector<Vertex> small_component(const UndirectedLists& lists, Vertex vertex, Vertex least = 0);

}  // namespace slim::miniature
