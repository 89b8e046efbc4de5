#pragma once

#include <concepts>

#include "slim/passes.hpp"

namespace slim {

/// Called once for each edge, from many threads at once, so it must not change shared state.
template <typename Kernel>
concept EdgeKernel = std::invocable<const Kernel&, Edge&>;

/// Runs the kernel on every edge and returns the graph that is left, as a temporary store. A kernel
/// that keeps values for the vertices runs through `EdgePasses`.
template <EdgeKernel Kernel>
Store run_edge_kernel(Context& context, const Store& input, const Stage& stage,
                      const Kernel& kernel) {
  return EdgePasses(context, input).rewrite(stage, kernel);
}

}  // namespace slim
