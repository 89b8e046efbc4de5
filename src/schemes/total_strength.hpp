#pragma once

#include "base/fail.hpp"
#include "traverse/strength_sums.hpp"

namespace slim {

/// The sum of all the edges' absolute strengths. One pass, or none if all are 1.
inline double total_strength(const EdgePasses& edges) {
  const StoreInfo& info = edges.graph().info();
  if (!has_strengths(info)) return static_cast<double>(info.edges);
  const double total = for_each_nonzero_vertex(
      edges.context(), [](Vertex, double sum) { return sum; }, strength_sums(edges).out.reading());
  if (std::isinf(total)) fail("the strengths add up to infinity; scale them down");
  return info.directed ? total : total / 2;
}

}  // namespace slim
