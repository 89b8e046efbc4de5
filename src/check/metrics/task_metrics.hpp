// The metrics of the algorithms that stand for users' tasks. Each function fills in the metrics
// that comparison.cpp lists beside it.
#pragma once

#include "check/metrics/comparison.hpp"

namespace slim {

struct RelativeErrors {
  double mean = 0;
  double worst = 0;
};
/// Over the vertices that have an amount in the original.
RelativeErrors relative_errors(const VertexValues& original, const VertexValues& compressed);

/// The mean and the worst relative error.
void compare_amounts(const ResultPair& pair, std::vector<Metric>& metrics);
/// Half the L1 distance, and the overlap of the tops, as means over the sources.
void compare_walks(const ResultPair& pair, std::vector<Metric>& metrics);
/// The relative error of all columns together, in the Frobenius norm.
void compare_features(const ResultPair& pair, std::vector<Metric>& metrics);
/// The ratio of the modularities in the original, the normalised mutual information, and the error
/// in the strength that leaves the original's communities.
void compare_partitions(const ResultPair& pair, std::vector<Metric>& metrics);

/// Top-k overlap. Removing or merging vertices causes many ties; those at the cutoff then share the
/// last places equally, whatever their ids.
double overlap_of_tops(const ResultPair& pair, const VertexValues& before,
                       const VertexValues& after);

/// How many vertices count as the top of a ranking.
inline u64 top_size(u64 vertices) { return std::min<u64>(100, ceil_div(vertices, 10)); }

}  // namespace slim
