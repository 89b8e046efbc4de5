// What a result on a compressed store says about the original.
#pragma once

#include "algorithms/estimates/estimators.hpp"

namespace slim {

/// If the store's stages have changed the graph, gives `result` its caveat and, unless `estimator`
/// is null, an estimate or the reason why there is none.
void report_on_sample(Context& context, const Store& graph, Estimator estimator,
                      AlgorithmResult& result);

}  // namespace slim
