#pragma once

#include <cstdint>

#include "slim/arrays.hpp"

namespace slim {

namespace detail {
void gather_values(Context& context, const VertexArray<Vertex>& places, const Array& values,
                   const void* none, Array& out);
}  // namespace detail

// These follow no edges, and run in any budget. `groups` gives each vertex a number, and those with
// the same number are one group; `kNoVertex` is no group.

/// For each of `places`, the value there, or `none` for `kNoVertex`.
template <typename T>
VertexArray<T> gather(Context& context, const VertexArray<Vertex>& places,
                      const VertexArray<T>& values, T none = {}) {
  static_assert(sizeof(T) <= sizeof(std::uint64_t));
  VertexArray<T> out(context, places.size());
  detail::gather_values(context, places, *values.data(), &none, *out.data());
  return out;
}

/// For each of the groups 0 to `count` - 1, the sum of its members' shares, which add up to about 1
/// in all.
VertexArray<float> shares_of_groups(Context& context, const VertexArray<Vertex>& groups,
                                    const VertexArray<float>& shares, std::uint64_t count);

/// For each vertex, the member of its group that has the greatest share, or the least of those:
/// what `contract` takes. The groups' numbers are below the count of vertices.
VertexArray<Vertex> greatest_members(Context& context, const VertexArray<Vertex>& groups,
                                     const VertexArray<float>& shares);

}  // namespace slim
