// Counting triangles. A directed graph is taken as its underlying undirected graph.
#pragma once

#include "external/column.hpp"
#include "slim/store.hpp"
#include "store/codec/edge_block.hpp"

namespace slim {

struct TriangleCounts {
  enum class Detail {
    total,
    per_vertex,  ///< The triangles at each vertex.
    /// The arcs among each vertex's neighbours, an undirected edge being two arcs. Over d (d - 1),
    /// that is the local clustering coefficient.
    neighbour_arcs,
  };
  u64 total = 0;
  Buffer<u64> per_vertex;  ///< Both are empty under `Detail::total`.
  Buffer<u32> degrees;     ///< In the underlying undirected graph.
};

/// The least memory that `count_triangles` takes, its result included.
u64 triangle_count_bytes(const StoreInfo& info, TriangleCounts::Detail detail);

/// Collective: the ranks share the triangles, and each gets the whole result.
TriangleCounts count_triangles(Context& context, const Store& store, TriangleCounts::Detail detail);

/// The triangles that each edge lies in; both arcs of a pair have the same count. The counts are in
/// scratch space unless they take a small part of the budget, and nothing is held for the vertices.
class EdgeTriangles {
 public:
  /// The least memory that counting takes. It uses all there is, so count before other large
  /// arrays.
  static u64 bytes_needed(const StoreInfo& info);

  /// Collective.
  EdgeTriangles(Context& context, const Store& store);

  /// The counts of a block of `edges_of(store)` from which nothing has been removed. Any block,
  /// from any thread; they may be in `space`.
  [[nodiscard]] const u32* of(const EdgeBlock& block, Vec<u32>& space) const {
    return counts_.fetch(block.first, block.size(), space);
  }

 private:
  Column counts_;
};

}  // namespace slim
