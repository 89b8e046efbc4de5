#pragma once

#include <algorithm>
#include <cmath>

#include "slim/edge_kernel.hpp"
#include "traverse/degrees.hpp"

namespace slim {

/// The sampling rule of spectral sparsification. An edge's load is the lesser strength of its ends
/// over its own strength, which without strengths is the lesser degree. Under the threshold Y it
/// stays with probability min(1, Y / load).
class SpectralChance {
 public:
  /// One pass.
  SpectralChance(Context& context, const Store& input);

  [[nodiscard]] double lesser_sum(Vertex source, Vertex target) const {
    return std::min(source_sum(source), target_sum(target));
  }

  /// Whether the sums are the degrees, which an edge kernel has at hand more quickly.
  [[nodiscard]] bool uses_degrees() const { return degrees_ != nullptr; }
  /// For a kernel whose stage has `degrees` set to `uses_degrees()`.
  [[nodiscard]] double lesser_sum(const Edge& edge) const {
    return uses_degrees() ? static_cast<float>(std::min(edge.source_degree(), edge.target_degree()))
                          : lesser_sum(edge.source(), edge.target());
  }

  /// The threshold under which `edges` edges stay in expectation. It takes one pass, or none in a
  /// large graph without strengths, where a sample gives the share to within about 0.001.
  [[nodiscard]] double solve(Context& context, const Store& input, double edges) const;

  /// One over the probability, for each edge that stays.
  [[nodiscard]] Factor factor(double threshold) const;

 private:
  [[nodiscard]] float source_sum(Vertex vertex) const {
    return degrees_ ? static_cast<float>(degrees_->out[vertex]) : sums_.out[vertex];
  }
  [[nodiscard]] float target_sum(Vertex vertex) const {
    return degrees_ ? static_cast<float>(degrees_->in()[vertex]) : sums_.in()[vertex];
  }

  std::shared_ptr<const Degrees> degrees_;
  BothEnds<float> sums_;  ///< Empty when there are `degrees_`.
  /// One key from each stretch of the edges; 0 where another rank read it.
  Buffer<u64> sample_;
};

}  // namespace slim
