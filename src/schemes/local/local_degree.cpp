// Local degree: each vertex orders its edges by its neighbours' degrees, highest first, so the
// backbone of hubs stays and distances with it. See local_order.hpp for the method and its cost.
#include "schemes/local/local_order.hpp"

namespace slim {
namespace {

Store keep_edges_to_hubs(Context& context, const Store& input, const Arguments& arguments) {
  const EdgePasses edges(context, input);
  const VertexArray<u32> degrees = total_degrees(edges);
  // One order serves both ends: sorting by the greater of the two degrees and then by the lesser
  // sorts each vertex's edges by the degree of the other end.
  const auto order = [](const Edge&, u32 a, u32 b) {
    return order_by(~std::max(a, b), ~std::min(a, b));
  };
  return keep_by_position(edges, arguments, degrees,
                          edges.positions({"ordering edges"}, Counting::all_arcs, order,
                                          degrees.at_source(), degrees.at_target()));
}

}  // namespace

SchemeEntry local_degree_scheme() {
  return {"local-degree",
          "each vertex keeps the edges to its neighbours of highest degree",
          "exact size; no vertex is isolated while the size allows",
          local_parameters(),
          [](const Arguments& arguments) { arguments.require_one_of({"keep"}); },
          keep_edges_to_hubs,
          nullptr,
          [](const StoreInfo&, const Arguments&, unsigned) { return local_needs(); }};
}

}  // namespace slim
