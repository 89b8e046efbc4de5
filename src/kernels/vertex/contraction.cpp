// The output of a stage that removes or merges vertices.
#include <algorithm>

#include "kernels/edge/stage_writer.hpp"
#include "store/tables/vertex_mapping.hpp"
#include "traverse/relabel/relabel.hpp"

namespace slim {

Contraction contract(Context& context, const Store& graph, const VertexArray<Vertex>& into,
                     const Stage& stage, const RelabelRule& rule, const Store* origin) {
  // The stage's factors become rules of the input first, which the edges then take along.
  const auto keep_all = [](const EdgeBlock& block, u8* removed, double*) {
    std::fill_n(removed, block.size(), 0);
    return false;
  };
  const Store input =
      stage.factors.empty() ? graph : rewrite_edges(context, graph, stage, keep_all);
  const Store& before = origin != nullptr ? *origin : graph;

  const VertexMapping mapping(context, input, into);
  StoreShape shape = relabelled_shape(graph.info(), 0, rule);
  shape.history = before.info().history;
  StoreWriter output(context, shape);
  mapping.write_ids(output);
  if (keeps_order(graph.info(), mapping.numbers(), rule)) mapping.copy_rules(output);
  record_stage(output, before, {stage.name, stage.parameters, stage.guarantees, stage.facts});
  write_relabelled(output, input, mapping.numbers(), rule);
  return {output.finish(), mapping.numbers()};
}

}  // namespace slim
