#include "traverse/strength_sums.hpp"

#include "external/array_cursors.hpp"
#include "store/tables/edge_table.hpp"

namespace slim {

VertexArray<double> loop_strengths(Context& context, const Store& graph) {
  VertexArray<double> strengths(context, graph.info().vertices);
  if (graph.info().self_loops == 0) return strengths;
  const bool weighted = graph.info().weights == WeightKind::strengths;
  ArrayEditor<double> editor(strengths);
  EdgeCursor loops(EdgeTable(graph, kLoopTable));
  for (EdgeBlock block; loops.next(block);) {
    for (size_t i = 0; i < block.size(); ++i)
      editor[source_of(block.keys[i])] = std::abs(weighted ? block.weight(i) : 1) * block.factor(i);
  }
  editor.flush();
  return strengths;
}

}  // namespace slim
