// What arrives at the vertices of a directed graph.
#pragma once

#include "check/metrics/comparison.hpp"

namespace slim {

/// From the results of `strengths`: the mean relative errors of the in-strengths and of the flows.
/// Each vertex sends 1 + in-strength / mean in-strength, both as in the original, and divides that
/// among its arcs by their strengths; a vertex's flow is what it receives. One pass over each
/// graph. An undirected graph has neither metric, and one with merged vertices no flow.
void compare_arrivals(const ResultPair& pair, std::vector<Metric>& metrics);

}  // namespace slim
