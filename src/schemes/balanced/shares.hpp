// An edge's *share* of each of its ends.
//
// In an undirected graph that is its strength over the end's sum of strengths. In a directed one it
// is the same at the source. Each source is taken to send 1 + in-strength / mean in-strength along
// its arcs, and at the target an arc's share is that of the flow into it. So an arc out of a
// much-linked vertex counts for more. No step computes PageRank.
#pragma once

#include <optional>

#include "base/types.hpp"
#include "traverse/strength_sums.hpp"

namespace slim::balanced {

/// Rounds on a logarithmic scale of `steps` values to an octave, a power of 2 up to 32; 0 stays 0.
/// A table of the results takes a few bits a vertex.
float quantise(double value, unsigned steps);

/// Totals and gains are stored in so many steps to an octave.
inline constexpr unsigned kClassSteps = 2;
inline constexpr unsigned kGainSteps = 1;

/// What passes through each vertex.
struct Flows {
  /// One pass, or two if directed.
  explicit Flows(const EdgePasses& edges);

  /// What strengths are multiplied by, so that their unit does not matter.
  double scale = 1;
  /// Each source's strength, and each target's strength or flow.
  BothEnds<float> totals;
  /// If directed, the flow that a source sends for each unit of strength.
  std::optional<VertexArray<float>> gains;
  double total = 0;         ///< The strength of all the edges.
  u64 active_vertices = 0;  ///< Those with any strength.

 private:
  BothEnds<float> scaled_sums(const EdgePasses& edges);
};

}  // namespace slim::balanced
