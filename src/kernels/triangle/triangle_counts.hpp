// Counting triangles. A directed graph is taken as its underlying undirected graph.
#pragma once

#include "external/array.hpp"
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

/// The least memory that `EdgePasses::triangles` takes. It uses all there is.
u64 edge_triangle_bytes(const StoreInfo& info);

}  // namespace slim
