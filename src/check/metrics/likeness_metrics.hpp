// The metrics of `likeness`, whose columns are on each graph's own vertices.
#pragma once

#include "check/metrics/comparison.hpp"

namespace slim {

inline bool is_likeness(const AlgorithmEntry& entry) { return entry.name == "likeness"; }

/// Without values.
std::vector<Metric> likeness_metrics();

/// Fills in the metrics and the distributions. It takes a sort for each of those.
void compare_likeness(const ResultPair& pair, Comparison& comparison);

}  // namespace slim
