// Estimates of the original's figures, with 95% intervals, from a sample whose edges stayed
// independently. Each throws `NotApplicable` if the sample has nothing to estimate from.
#pragma once

#include "kernels/triangle/oriented_graph.hpp"
#include "slim/algorithms.hpp"

namespace slim {

using Estimator = Estimate (*)(Context&, const Store& sample, InverseChances);

Estimate triangles_in_original(Context& context, const Store& sample, InverseChances chances);

/// The ratio of two unbiased estimates, with its variance by the delta method.
Estimate transitivity_in_original(Context& context, const Store& sample, InverseChances chances);

/// The sum of the edges' absolute strengths. One pass.
Estimate total_strength_in_original(Context& context, const Store& sample, InverseChances chances);

}  // namespace slim
