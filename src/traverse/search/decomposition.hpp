// Low-diameter decomposition by exponential shifts (Miller, Peng and Xu, SPAA 2013).
//
// Each vertex u draws a shift from Exp(beta), and each vertex v joins the u with the least
// distance(u, v) - shift(u). Every cluster then holds a shortest path from its centre to each
// member, an edge of length 1 is cut with probability about beta, and no radius is much above
// ln n / beta.
#pragma once

#include <array>
#include <optional>

#include "slim/random.hpp"
#include "traverse/lists/adjacency.hpp"

namespace slim {

/// Distances are in fixed point; this is one hop.
inline constexpr u32 kHop = 1U << 12;

struct Decomposition {
  Buffer<Vertex> centres;  ///< Of each vertex's cluster. A centre is its own.
  Buffer<u32> depths;      ///< Each vertex's distance from its centre, in units of 1 / kHop.
  u64 clusters = 0;
  u32 deepest = 0;  ///< The greatest depth.

  /// In hops.
  [[nodiscard]] double radius() const { return static_cast<double>(deepest) / kHop; }
};

/// The distance along an edge of `length`, from 0 to `longest`, if `longest` counts as one hop.
/// It is rounded up, and never so small that a search could crawl.
inline u32 distance_along(double length, double longest) {
  constexpr u32 kLeast = kHop / 256;
  return length >= longest ? kHop : std::max(kLeast, static_cast<u32>(length / longest * kHop) + 1);
}

/// What `decompose` keeps for each vertex in hops.
using DecompositionVertex = std::array<u32, 4>;

/// Beside the lists, `decompose` takes 16 bytes a vertex, or 24 by length. The result holds 8.
u64 decomposition_bytes(u64 vertices, bool by_length = false);

/// Decomposes the graph of `lists`, which has both directions, for a `beta` above 0. It is one
/// search that reads each list once, however many levels it has.
///
/// With `longest`, the lists' values are lengths: longer edges are ignored, the others count as
/// `distance_along` says, and a list is read again when its vertex finds a shorter path.
Decomposition decompose(Context& context, const Adjacency& lists, double beta, Random random,
                        std::optional<double> longest = {});

}  // namespace slim
