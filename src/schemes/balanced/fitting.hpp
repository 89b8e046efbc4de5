#pragma once

#include "schemes/balanced/shares.hpp"

namespace slim::balanced {

/// A factor for each vertex, or two if directed, under which the strengths of `kept` come closer to
/// the input's `flows`. A few passes over `kept`.
Factor fit_scales(Context& context, const Store& kept, const Flows& flows);

}  // namespace slim::balanced
