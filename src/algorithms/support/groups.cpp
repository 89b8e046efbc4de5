#include "algorithms/support/groups.hpp"

#include <cmath>

#include "external/gather.hpp"
#include "slim/ids.hpp"

namespace slim {

VertexArray<double> loop_strengths(const Workspace& work) {
  // Putting a graph on the original's vertex numbers drops its self-loops, so they are then read
  // from the graph as it was given.
  const StoreInfo& given = work.as_given.info();
  if (work.graph.info().self_loops == given.self_loops ||
      given.named != work.plan.reference.info().named) {
    return loop_strengths(work.context, work.graph);
  }
  return gather(work.context, map_vertices(work.context, work.plan.reference, work.as_given, false),
                loop_strengths(work.context, work.as_given));
}

bool keeps_inner_edges(const Workspace& work) {
  return std::ranges::any_of(work.as_given.info().history, [](const StageRecord& stage) {
    return std::ranges::count(stage.guarantees, Guarantee::Kind::group_cuts, &Guarantee::kind) > 0;
  });
}

VertexArray<double> inner_strengths(const Workspace& work) {
  return keeps_inner_edges(work) ? loop_strengths(work)
                                 : VertexArray<double>(work.context, work.vertices);
}

VertexArray<i64> further_members(const Workspace& work) {
  VertexArray<i64> further(work.context, work.vertices);
  if (!work.has_collapsed()) return further;
  const VertexArray<u64> sizes = work.group_sums(values_of(further, [](Vertex, i64) { return 1; }));
  for_each_vertex(
      work.context, [](Vertex, u64 size, i64& others) { others = static_cast<i64>(size) - 1; },
      sizes.reading(), further.updating());
  return further;
}

}  // namespace slim
