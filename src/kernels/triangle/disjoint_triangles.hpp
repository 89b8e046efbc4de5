#pragma once

#include "slim/random.hpp"
#include "slim/store.hpp"
#include "system/memory.hpp"

namespace slim {

/// The least memory that `disjoint_triangles` takes: 17 bytes a vertex and a little more.
u64 disjoint_triangles_bytes(const StoreInfo& info);

/// Gives each triangle the number that a kernel's `Triangle::random` would, goes through those
/// below `chance` in ascending order of their first 32 bits, and takes each that shares no vertex
/// with one taken before. Returns for each vertex the least corner of its triangle, or itself.
Buffer<Vertex> disjoint_triangles(Context& context, const Store& store, Random random,
                                  double chance);

}  // namespace slim
