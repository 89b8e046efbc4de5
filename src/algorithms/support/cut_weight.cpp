#include "algorithms/support/cut_weight.hpp"

#include <cmath>

#include "algorithms/support/vertex_values.hpp"
#include "slim/passes.hpp"

namespace slim {

double cut_weight(Context& context, const Store& graph, const VertexValues& sides) {
  const auto right = array_of(context, sides, [](Vertex, double side) { return side != 0; });
  // Each source adds up its own edges, so that the sum has a fixed order.
  const VertexArray<double> crossing(context, sides.size());
  EdgePasses(context, graph)
      .for_each(
          {.name = "weighing a cut", .strengths = true},
          [](const Edge& edge, bool a, bool b, double& sum) {
            sum += a != b ? std::abs(edge.strength()) : 0;
          },
          right.at_source(), right.at_target(), crossing.update_at_source());
  return for_each_nonzero_vertex(
      context, [](Vertex, double sum) { return sum; }, crossing.reading());
}

}  // namespace slim
