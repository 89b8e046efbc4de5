#pragma once

#include "base/types.hpp"
#include "slim/algorithms.hpp"

namespace slim {

/// How two series of values order the pairs of vertices.
struct PairCounts {
  u64 pairs = 0;
  u64 opposite = 0;  ///< Tied in neither, and in opposite orders.
  u64 tied_in_original = 0;
  u64 tied_in_compressed = 0;
  u64 tied_in_both = 0;  ///< These are among both of the above.
};

/// Counts over the vertices for which `counted` (optional) is true. It is asked in ascending
/// order. Two external sorts.
PairCounts count_pairs(Context& context, const VertexValues& original,
                       const VertexValues& compressed,
                       const std::function<bool(Vertex)>& counted = {});

/// Whether each vertex has the same value in both, which is far cheaper to find out.
bool are_equal(Context& context, const VertexValues& original, const VertexValues& compressed);

}  // namespace slim
