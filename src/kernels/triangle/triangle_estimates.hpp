// Horvitz-Thompson estimates of a graph's triangles and wedges (paths of two edges), from a sample
// in which each edge stayed independently with a known chance. Direction is ignored.
#pragma once

#include "kernels/triangle/oriented_graph.hpp"

namespace slim {

/// Each is an unbiased estimate, the variances too. From a directed graph they can be negative.
struct TriangleEstimates {
  u64 in_sample = 0;  ///< The sample's own triangles.
  double triangles = 0;
  double triangle_variance = 0;
  /// These three are 0 unless wedges were asked for.
  double wedges = 0;
  double wedge_variance = 0;
  double covariance = 0;
};

/// One sort and one listing, as for counting. Wedges take 8 bytes a vertex. Collective, and the
/// same for any budget, threads and ranks.
TriangleEstimates estimate_triangles(Context& context, const Store& sample, InverseChances chances,
                                     bool wedges);

}  // namespace slim
