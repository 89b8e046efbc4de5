// Removes the vertices of degree `max` or less; repeated, that leaves the (max + 1)-core. A vertex
// with one neighbour lies on no shortest path between two others, so max=1 keeps all distances.
// Two passes, in any budget. With `repeat` it takes a sort, and keeps the vertices in memory.
#include "kernels/needs.hpp"
#include "kernels/vertex/always.hpp"
#include "schemes/scheme_table.hpp"
#include "slim/vertex_kernel.hpp"

namespace slim {
namespace {

VertexOptions options_of(const Arguments& arguments) {
  return {.neighbours = false, .repeat = arguments.flag("repeat")};
}

Store run_low_degree(Context& context, const Store& input, const Arguments& arguments) {
  const u64 most = arguments.count("max");
  Stage stage = stage_of(arguments);
  if (most <= 1) {
    stage.guarantees = {{Guarantee::Kind::components}, {Guarantee::Kind::hop_stretch, 1}};
    if (input.info().weights != WeightKind::none) {
      stage.guarantees.push_back({Guarantee::Kind::stretch, 1});
    }
  }
  const Spared spared = spared_in(context, input);
  const auto kernel = [&](VertexView& vertex) {
    if (vertex.degree() > most) return;
    if (spared.count == 0 || spared.members.get(vertex.vertex()) == 0) vertex.remove();
  };
  return run_vertex_kernel(context, input, stage, kernel, options_of(arguments));
}

}  // namespace

SchemeEntry low_degree_scheme() {
  return {"low-degree",
          "removes the vertices that have few neighbours",
          "max=1: distances among the rest",
          {Parameter::count("max", 0, kMaxVertices, "the highest degree that is removed", "1"),
           Parameter::flag("repeat", false, "go on until no such vertex is left")},
          nullptr,
          run_low_degree,
          nullptr,
          [](const StoreInfo& graph, const Arguments& arguments, unsigned) {
            return Needs{kSizeOf<u32, float, Vertex, Vertex>, kSizeOf<Vertex, Vertex>,
                         vertex_kernel_bytes(graph, options_of(arguments))};
          }};
}

}  // namespace slim
