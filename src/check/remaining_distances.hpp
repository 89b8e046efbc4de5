// Distances in a graph whose edges stand for paths. They mean something only between the vertices
// that remain.
#pragma once

#include "algorithms/algorithm_table.hpp"
#include "check/alignment.hpp"
#include "slim/check.hpp"

namespace slim {

/// `wanted` of the vertices that remain, each as likely as any other, or all if they are fewer.
std::vector<Vertex> sample_remaining(Context& context, const AlignedGraph& aligned, u64 wanted);
u64 count_remaining(Context& context, const AlignedGraph& aligned);

/// Compares an algorithm for distances from remaining sources to remaining targets. A given source
/// that was merged stands for the vertex that it was merged into. Throws `NotApplicable` for one
/// that counts hops.
Comparison compare_remaining(Context& context, const AlgorithmEntry& entry, Plan plan,
                             const AlignedGraph& aligned);

}  // namespace slim
