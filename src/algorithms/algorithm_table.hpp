// The built-in algorithms. A new one is a file that defines its entry, and a line in the table. The
// entry also tells `check` which metrics apply.
#pragma once

#include <string_view>
#include <vector>

#include "algorithms/estimates/estimators.hpp"
#include "algorithms/support/workspace.hpp"

namespace slim {

struct FigureEntry {
  std::string_view name;  ///< "value" for the main one.
  std::string_view label;
  bool compared = true;
  bool more_is_better = false;  ///< A ratio above 1 is then no loss.
};

struct AlgorithmEntry {
  enum Trait : unsigned {
    kDefault = 1U << 0,      ///< `check` runs it by default.
    kDistributed = 1U << 1,  ///< It shares its work among MPI ranks.
    kTraverses = 1U << 2,    ///< It uses `Workspace::lists`.
    kUsesWeights = 1U << 3,  ///< It takes the input's weights as they are.

    // How `check` compares the first column.
    kOrder = 1U << 4,         ///< By the order that it gives the vertices.
    kDistribution = 1U << 5,  ///< As a probability for each vertex.
    kHistogram = 1U << 6,     ///< By how often each value occurs.
    kComponents = 1U << 7,    ///< By which vertices share a value.
    kDistances = 1U << 8,     ///< By stretch, with a column for each source.
    kLevels = 1U << 9,        ///< By the edges that lead from one level to the next.
    kSides = 1U << 10,        ///< As a cut, weighed in the other graph.

    kSamples = 1U << 11,    ///< `check` gives the relative errors of the result's samples.
    kTriangles = 1U << 12,  ///< The main figure counts sets of three edges.

    kUsesFactors = 1U << 13,  ///< It takes absolute strengths, with the schemes' factors.

    // More ways to compare the columns.
    kAmounts = 1U << 14,    ///< By each vertex's relative error.
    kWalks = 1U << 15,      ///< As distributions, one for each source.
    kFeatures = 1U << 16,   ///< As one matrix.
    kPartition = 1U << 17,  ///< As communities, scored in the original.

    kTimesRounds = 1U << 18,  ///< It has the figure "rounds", and `seconds_per_round`.
    kNeedsLabels = 1U << 19,  ///< It runs if, and only if, there are labels.
    kArrivals = 1U << 20,     ///< In a directed graph it also has the column "in-strength".
  };

  std::string_view name;
  std::string_view summary;
  unsigned traits;
  std::vector<FigureEntry> figures;
  std::vector<std::string> columns;
  /// Fills in the figures, in the order above, and whatever else applies.
  void (*run)(Workspace&, Findings&);
  /// What it keeps in arrays and sorts, for the estimate of scratch space.
  Needs needs{};
  /// For a figure of the original that `run` can estimate from a sample.
  Estimator estimator = nullptr;

  [[nodiscard]] bool has(Trait trait) const { return (traits & trait) != 0; }
};

/// Algorithms that use the same adjacency lists are next to each other.
const std::vector<AlgorithmEntry>& algorithm_table();
const AlgorithmEntry& find_algorithm(std::string_view name);

Needs needs_of(const AlgorithmEntry& entry);

/// Throws the usage error for options that the algorithm cannot run with.
void validate_options(const AlgorithmEntry& entry, const AlgorithmOptions& options);

/// Gives notice if any of the algorithms drops the sign of some of the graph's strengths.
void notice_dropped_signs(const EdgePasses& edges,
                          const std::vector<const AlgorithmEntry*>& entries);

AlgorithmResult run_entry(const AlgorithmEntry& entry, Workspace& workspace);

}  // namespace slim
