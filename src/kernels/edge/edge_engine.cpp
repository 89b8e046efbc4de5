// Runs edge kernels. If their arrays fit, the shards flow through one pipeline that reads, decodes,
// runs the kernel, encodes and writes. If not, a pass over the tiles reaches the verdicts first.
#include "kernels/edge/edge_engine.hpp"

#include "kernels/edge/stage_writer.hpp"
#include "traverse/pass/block_results.hpp"

namespace slim {

StagePlan::StagePlan(Traversal& edges, const Stage& stage, std::vector<Use> uses,
                     detail::EdgeLoop loop)
    : plan{{stage.name, true, stage.strengths, stage.degrees}, std::move(uses), std::move(loop)} {
  if (!stage.triangles) return;
  triangles_ = EdgePasses(edges.context, edges.graph).triangles();
  extend(plan, {triangles_->reading().use}, [](EdgeColumns& columns, const Bound* counts) {
    columns.triangles = counts->item<u32>(0);
  });
}

Store detail::run_edge_stage(Traversal& edges, const Stage& stage, std::vector<Use> uses,
                             EdgeLoop loop) {
  const StagePlan kernel(edges, stage, std::move(uses), std::move(loop));
  const Reservation for_writing = reserve_for_rewriting(edges.context, edges.graph);
  const BlockResults<u8> verdicts(edges, kernel.plan);
  return rewrite_edges(edges.context, edges.graph, stage,
                       [&](const EdgeBlock& block, u8* removed, double* factors) {
                         return verdicts.get(block, removed, factors);
                       });
}

}  // namespace slim
