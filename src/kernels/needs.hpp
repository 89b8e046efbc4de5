// The least memory of the kernels that keep their vertices in memory. Each refuses a smaller budget
// by the same figure, and a scheme's `Needs` repeat it so that a chain is refused before it starts.
#pragma once

#include "base/types.hpp"
#include "slim/subgraph_kernel.hpp"
#include "slim/triangle_kernel.hpp"
#include "slim/vertex_kernel.hpp"

namespace slim {

u64 vertex_kernel_bytes(const StoreInfo& graph, const VertexOptions& options);
u64 triangle_kernel_bytes(const StoreInfo& graph, const Stage& stage,
                          const TriangleOptions& options);
u64 subgraph_kernel_bytes(const StoreInfo& graph, const SubgraphPlan& plan, unsigned workers);

}  // namespace slim
