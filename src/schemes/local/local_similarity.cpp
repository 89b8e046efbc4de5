// Local similarity: each vertex orders its edges by the Jaccard similarity of the two ends'
// neighbourhoods, highest first, so communities stay and the edges between them go. It counts the
// triangles on every edge, and then works as local_order.hpp says.
// Counting triangles keeps the vertices in memory.
#include "kernels/triangle/triangle_counts.hpp"
#include "schemes/local/local_order.hpp"
#include "traverse/undirected_degrees.hpp"

namespace slim {
namespace {

Store keep_similar_edges(Context& context, const Store& input, const Arguments& arguments) {
  const EdgePasses edges(context, input);
  const auto positions = [&] {
    const EdgeArray<u32> triangles = edges.triangles();
    const VertexArray<u32> neighbours = undirected_degrees(context, input);
    const auto order = [random = stage_random(context, input).fork(1)](const Edge& edge, u32 shared,
                                                                       u32 a, u32 b) {
      const auto similarity = static_cast<float>(shared / static_cast<double>(u64{a} + b - shared));
      // Many edges lie in no triangle; their order is random, lest low ids be favoured. It is the
      // same for the two arcs of a pair.
      const auto [low, high] = std::minmax({edge.source(), edge.target()});
      return order_by(~std::bit_cast<u32>(similarity),
                      static_cast<u32>(random.bits(order_by(low, high))));
    };
    return edges.positions({"ordering edges"}, Counting::all_arcs, order, triangles.reading(),
                           neighbours.at_source(), neighbours.at_target());
  };
  EdgeArray<Positions> found = positions();
  return keep_by_position(edges, arguments, total_degrees(edges), std::move(found));
}

}  // namespace

SchemeEntry local_similarity_scheme() {
  return {"local-similarity",
          "each vertex keeps the edges to the neighbours with whom it shares most neighbours",
          "exact size; no vertex is isolated while the size allows",
          local_parameters(),
          [](const Arguments& arguments) { arguments.require_one_of({"keep"}); },
          keep_similar_edges,
          nullptr,
          [](const StoreInfo& graph, const Arguments&, unsigned) {
            Needs needs = local_needs();
            needs.memory = edge_triangle_bytes(graph);
            return needs;
          }};
}

}  // namespace slim
