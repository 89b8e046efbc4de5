// Random access to a graph's lists with direction ignored. Unlike `Adjacency` it needs nothing for
// each vertex, and its cost follows what is read. For one thread at a time.
#pragma once

#include <algorithm>
#include <array>

#include "store/index/index_file.hpp"

namespace slim {

class UndirectedLists {
 public:
  /// Opens the store's index or builds a temporary one, and takes up to `memory` bytes.
  UndirectedLists(Context& context, const Store& graph, u64 memory);

  [[nodiscard]] const StoreInfo& info() const { return index_->store().info(); }

  /// The vertex's arcs, out and in, self-loops included. It bounds the number of its neighbours.
  [[nodiscard]] u32 arcs_at(Vertex vertex) const {
    return !known_arcs_.empty() && known_arcs_[vertex] != 0 ? known_arcs_[vertex]
                                                            : count_arcs(vertex);
  }
  /// The other end of one of those.
  [[nodiscard]] Vertex end_of(Vertex vertex, u32 arc) const;

  /// All the arcs are numbered, vertex by vertex and as `arcs_at` counts them.
  [[nodiscard]] u64 arcs() const { return first_arc(info().vertices); }
  /// The vertex that has this arc, and the arc's place among the vertex's own.
  [[nodiscard]] std::pair<Vertex, u32> locate(u64 arc) const;

  [[nodiscard]] bool are_joined(Vertex a, Vertex b) const;

  /// Calls `visit(neighbour, arcs)` in ascending order until it returns false. `arcs` is 2 if there
  /// is one each way, and else 1. A vertex with a self-loop is its own neighbour.
  template <typename Visit>
  void for_each(Vertex vertex, Visit visit) const {
    Cursor out(*index_, index_->list(vertex, Arcs::out));
    if (!directed_) {
      for (; out.head() != kNoVertex && visit(out.head(), 1U); out.advance()) {
      }
      return;
    }
    Cursor in(*index_, index_->list(vertex, Arcs::in));
    for (Vertex next = 0; (next = std::min(out.head(), in.head())) != kNoVertex;) {
      if (!visit(next, out.head() == in.head() ? 2U : 1U)) return;
      if (out.head() == next) out.advance();
      if (in.head() == next) in.advance();
    }
  }

 private:
  /// Decodes a list in pieces that grow, so that reading only its start is cheap.
  class Cursor {
   public:
    Cursor(const IndexFile& index, const IndexList& list) : index_(index), list_(list) { refill(); }

    /// `kNoVertex` at the end.
    [[nodiscard]] Vertex head() const { return piece_[at_]; }
    void advance() {
      if (++at_ == size_) refill();
    }

   private:
    void refill();

    const IndexFile& index_;
    IndexList list_;
    std::array<Vertex, 1024> piece_;
    u32 decoded_ = 0;
    u32 at_ = 0;
    u32 size_ = 0;
  };

  [[nodiscard]] u64 first_arc(u64 vertex) const;
  [[nodiscard]] u32 count_arcs(Vertex vertex) const;
  [[nodiscard]] Vertex item(const IndexList& list, u32 place) const;
  [[nodiscard]] bool has_arc(Vertex source, Vertex target) const;

  std::unique_ptr<IndexFile> index_;
  bool directed_;
  /// What `arcs_at` has found, or 0. It is faster than the index's cache. Empty without room.
  Buffer<u16> known_arcs_;
};

/// Calls `visit` for each vertex that has a self-loop, in ascending order.
void for_each_looped_vertex(const Store& graph, const std::function<void(Vertex)>& visit);

}  // namespace slim
