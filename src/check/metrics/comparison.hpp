// From an algorithm's results on two graphs to its metrics. Its entry's traits say which apply.
#pragma once

#include "algorithms/algorithm_table.hpp"
#include "slim/check.hpp"

namespace slim {

/// The algorithms that a check with these options runs, in the table's order. A wrong name, or
/// an algorithm that lacks an option, is a usage error.
std::vector<const AlgorithmEntry*> selected_algorithms(const CheckOptions& options);

/// Whether a graph that meets the requirements might not without the schemes' factors.
bool depend_on_factors(const std::vector<Requirement>& requirements);

/// Every metric that the algorithm can have, without values.
std::vector<Metric> metrics_of(const AlgorithmEntry& entry);

struct ResultPair {
  Context& context;
  const Store& original;
  const Store& compressed;  ///< On the original's vertices.
  const AlgorithmResult& before;
  const AlgorithmResult& after;
  /// The probability with which each edge stayed, if all had the same and were independent.
  std::optional<double> edge_chance;
  bool reorderings = true;  ///< See `CheckOptions`.
  bool merged_vertices = false;
  bool removed_vertices = false;
};

Comparison compare(const AlgorithmEntry& entry, const ResultPair& results);

std::vector<DegreeBin> bin_degrees(const VertexValues& original, const VertexValues& compressed);

}  // namespace slim
