#pragma once

#include "slim/algorithms.hpp"

namespace slim {

// Each compares two series of the same length, the original's first.

/// In bits. Both series are scaled to sum to 1 and have no negative value.
struct Divergence {
  /// Kullback-Leibler. A zero in the second series where the first has none would make it infinite,
  /// and counts as half of that series' least positive value.
  double kl = 0;
  double js = 0;  ///< Jensen-Shannon, from 0 to 1. Zeros stay zeros.
};
Divergence divergence(const VertexValues& original, const VertexValues& compressed);

/// Kendall's tau distance: the share of all pairs of vertices that the two series put in opposite
/// orders. A pair that is tied in just one of them counts half. Exact, by two external sorts.
double reordered_pairs(Context& context, const VertexValues& original,
                       const VertexValues& compressed);

/// The same share among the pairs that are edges of `graph`. One pass over them.
double reordered_neighbours(Context& context, const Store& graph, const VertexValues& original,
                            const VertexValues& compressed);

/// The share of the `count` greatest of one series that are among those of the other. Ties go to
/// the lower vertex.
double top_overlap(const VertexValues& original, const VertexValues& compressed,
                   std::uint64_t count);

}  // namespace slim
