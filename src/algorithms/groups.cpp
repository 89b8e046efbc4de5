#include "algorithms/groups.hpp"

#include <cmath>

#include "external/gather.hpp"
#include "store/tables/edge_table.hpp"
#include "store/tables/store_data.hpp"
#include "store/tables/vertex_mapping.hpp"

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

VertexArray<double> loop_strengths(const Workspace& work) {
  // A graph that was put on the original's vertex numbers has left its loops behind.
  const StoreInfo& given = work.as_given.info();
  if (work.graph.info().self_loops == given.self_loops ||
      given.named != work.plan.reference.info().named) {
    return loop_strengths(work.context, work.graph);
  }
  return gather(work.context, map_vertices(work.context, work.plan.reference, work.as_given, false),
                loop_strengths(work.context, work.as_given));
}

bool has_groups(const Workspace& work) { return manifest_of(work.as_given).merged.count > 0; }

VertexArray<u32> further_members(const Workspace& work) {
  VertexArray<u32> further(work.context, work.vertices);
  if (!work.has_collapsed()) return further;
  const VertexArray<u64> sizes = work.group_sums(values_of(further, [](Vertex, u32) { return 1; }));
  for_each_vertex(
      work.context,
      [](Vertex, u64 size, u32& others) { others = size > 0 ? static_cast<u32>(size - 1) : 0; },
      sizes.reading(), further.updating());
  return further;
}

}  // namespace slim
