// What kernels refuse to run without. A scheme's `needs` repeat it, so that a chain is refused
// before it starts.
#pragma once

#include "base/fail.hpp"
#include "base/types.hpp"
#include "slim/subgraph_kernel.hpp"
#include "slim/triangle_kernel.hpp"
#include "slim/vertex_kernel.hpp"

namespace slim {

/// `work` names what needs it. No stage changes a graph's direction.
inline void require_undirected(const StoreInfo& graph, std::string_view work) {
  if (graph.directed)
    fail("{} needs an undirected graph, and this one is directed; read it with --undirected", work);
}

/// The least memory of the kernels that keep their vertices in memory.
u64 vertex_kernel_bytes(const StoreInfo& graph, const VertexOptions& options);
u64 triangle_kernel_bytes(const StoreInfo& graph, const Stage& stage,
                          const TriangleOptions& options);
u64 subgraph_kernel_bytes(const StoreInfo& graph, const SubgraphPlan& plan, unsigned workers);

}  // namespace slim
