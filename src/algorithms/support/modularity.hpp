// How well a partition of the vertices fits a graph, by absolute strengths and ignoring direction.
// Each community is named by one of its vertices.
#pragma once

#include "algorithms/support/workspace.hpp"

namespace slim {

/// The edges that leave a community.
struct Boundary {
  double strength;
  u64 edges;
};

/// For each community's name. One pass, with the vertices in memory.
Buffer<Boundary> boundaries_of(const EdgePasses& edges, const VertexValues& communities);

/// Newman's modularity, in which a self-loop lies inside its vertex's community; 0 without edges.
/// One pass, with the vertices in memory.
double modularity_of(const EdgePasses& edges, const VertexArray<double>& loops,
                     const VertexValues& communities);

}  // namespace slim
