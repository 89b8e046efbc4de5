// Triangle collapse: each triangle is a candidate with probability p. In a random order, each
// candidate that shares no vertex with an earlier choice becomes one vertex, under its least id.
// Contracting edges keeps the components. Two sorts, a few listings of the triangles, and 17 bytes
// a vertex.
#include "kernels/triangle/disjoint_triangles.hpp"
#include "kernels/vertex/always.hpp"
#include "schemes/scheme_table.hpp"
#include "slim/groups.hpp"
#include "slim/relabel.hpp"
#include "traverse/scratch_estimate.hpp"

namespace slim {
namespace {

Store run_collapse(Context& context, const Store& input, const Arguments& arguments) {
  Stage stage = stage_of(arguments);
  stage.guarantees = {{Guarantee::Kind::components}};
  const VertexArray<Vertex> fates(context, input.info().vertices);
  fates.write(
      0,
      disjoint_triangles(context, input, stage_random(context, input), arguments.real("p")).span());
  if (const Spared spared = spared_in(context, input); spared.count > 0) {
    // A spared vertex leaves its triangle, and takes no other in.
    for_each_vertex(
        context,
        [](Vertex vertex, u32 own, u32 of_host, Vertex& fate) {
          fate = (own | of_host) != 0 ? vertex : fate;
        },
        spared.members.reading(), gather(context, fates, spared.members).reading(),
        fates.updating());
  }
  return contract(context, input, fates, stage).graph;
}

}  // namespace

SchemeEntry collapse_scheme() {
  return {"collapse",
          "triangles that share no vertex become one vertex each",
          "components",
          {Parameter::share("p", "the probability that a triangle is a candidate")},
          [](const Arguments& arguments) { arguments.require_one_of({"p"}); },
          run_collapse,
          nullptr,
          [](const StoreInfo& graph, const Arguments&, unsigned) {
            return Needs{0, kSizeOf<Vertex, SortedValue>, disjoint_triangles_bytes(graph)};
          }};
}

}  // namespace slim
