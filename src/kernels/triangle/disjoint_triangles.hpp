#pragma once

#include "slim/random.hpp"
#include "slim/store.hpp"
#include "system/memory.hpp"

namespace slim {

/// The least memory that `disjoint_triangles` takes: 17 bytes a vertex and a little more.
u64 disjoint_triangles_bytes(const StoreInfo& info);

/// A greedy vertex-disjoint triangle packing. The candidates are the triangles whose
/// `Triangle::random` would be below `chance`, in ascending order of its first 32 bits. Returns for
/// each vertex the least corner of its triangle, or itself.
Buffer<Vertex> disjoint_triangles(Context& context, const Store& store, Random random,
                                  double chance);

}  // namespace slim
