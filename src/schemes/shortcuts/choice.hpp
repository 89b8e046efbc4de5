// Which vertices a round removes: an independent set of those with the fewest pairs of neighbours.
#pragma once

#include "base/types.hpp"
#include "slim/passes.hpp"

namespace slim::shortcuts {

/// A vertex with more pairs of neighbours than this stays.
inline constexpr u64 kMostPairs = (1 << 16) - 1;

/// What a vertex of a round's graph is in the stage's input.
struct Origin {
  Vertex vertex;
  u32 spared;
};

struct Choice {
  /// For each vertex. The lower it is, the sooner the vertex should go; no two chosen are equal.
  VertexArray<u64> ranks;
  VertexArray<u64> chosen;  ///< The ranks of the set, ascending, in the first `count` places.
  u64 count = 0;
};

/// How many shortcuts a chosen vertex of this rank needs, at most.
constexpr u64 pairs_in(u64 rank) { return rank >> 47 & kMostPairs; }

Choice choose_vertices(const EdgePasses& edges, const VertexArray<Origin>& origins, Random random);

}  // namespace slim::shortcuts
