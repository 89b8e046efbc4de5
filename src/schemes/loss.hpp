// What a stage has lost, as far as the vertices' sums before and after it tell. The stage's record
// keeps that among its facts, so that the loss is known without the original.
#pragma once

#include <map>
#include <string>

#include "base/types.hpp"
#include "traverse/strength_sums.hpp"

namespace slim {

/// The names of those facts.
inline const std::string kStrengthErrorFact = "strength_error";
inline const std::string kStrengthRatioFact = "total_strength_ratio";
inline const std::string kFlowErrorFact = "flow_error";
inline const std::string kWeightlessFact = "weightless_edges";
inline const std::string kIsolatedFact = "isolated_vertices";
inline const std::string kIsolatedBeforeFact = "isolated_vertices_before";

/// A stage that isolates more than this share of the vertices with edges gives a poor result.
inline constexpr double kMostIsolated = 0.1;

/// For `for_each_vertex`, which adds these up.
struct Loss {
  /// A vertex's strengths out and in, which are the same in an undirected graph.
  struct Sums {
    double out;
    double in;
  };

  double errors = 0;  ///< Relative, and of out-strengths, as in `strengths.mean_error`.
  double before = 0;
  double after = 0;
  u64 sources = 0;  ///< The vertices that had an out-strength.
  u64 linked_before = 0;
  u64 linked = 0;

  static Loss at_vertex(Sums was, Sums is);
  void operator+=(const Loss& more);

  [[nodiscard]] std::map<std::string, double> facts(u64 vertices) const;
};

// Each of these gives `result`, which a scheme has just made of `input`, with its loss in its
// record. That takes one pass over the result.

/// For a scheme whose factors make up for the edges that it drops. `sums` are the input's strengths
/// times `scale`; without them a pass adds those up.
Store with_strength_loss(const EdgePasses& input, const BothEnds<float>& sums, double scale,
                         const Store& result);
Store with_strength_loss(const EdgePasses& input, const Store& result);

/// For any other. It leaves alone a result whose stage cannot have isolated a vertex.
Store with_isolated_vertices(const EdgePasses& input, const Store& result);

}  // namespace slim
