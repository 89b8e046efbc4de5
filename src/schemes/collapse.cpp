// Triangle collapse: each triangle is a candidate with probability p. In a random order, each
// candidate that shares no vertex with an earlier choice becomes one vertex, under its least id.
// Contracting edges keeps the components. Two sorts, a few sweeps, and 17 bytes a vertex.
#include "kernels/triangle/disjoint_triangles.hpp"
#include "kernels/vertex/vertex_writer.hpp"
#include "schemes/scheme_table.hpp"

namespace slim {
namespace {

Store run_collapse(Context& context, const Store& input, const Arguments& arguments) {
  require_memory(context,
                 std::max(disjoint_triangles_bytes(input.info()), merge_vertices_bytes(input)),
                 "collapsing triangles");
  Stage stage = stage_of(arguments);
  stage.guarantees = {{Guarantee::Kind::components}};
  const VertexMapping mapping(
      context,
      disjoint_triangles(context, input, stage_random(context, input), arguments.real("p")));
  return rewrite_vertices(context, input, stage, mapping);
}

}  // namespace

SchemeEntry collapse_scheme() {
  return {"collapse",
          "triangles that share no vertex become one vertex each",
          "components",
          {Parameter::share("p", "the probability that a triangle is a candidate")},
          [](const Arguments& arguments) { arguments.require_one_of({"p"}); },
          run_collapse};
}

}  // namespace slim
