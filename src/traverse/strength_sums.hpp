#pragma once

#include <cmath>

#include "slim/passes.hpp"

namespace slim {

/// The array of `convert(value)`, which must take zero to zero.
template <typename T, typename Convert>
auto map_array(Context& context, const VertexArray<T>& from, Convert convert) {
  using Result = std::invoke_result_t<Convert, T>;
  VertexArray<Result> to(context, from.size());
  for_each_nonzero_vertex(
      context, [&](Vertex, T value, Result& result) { result = convert(value); }, from.reading(),
      to.updating());
  return to;
}

/// One value for each vertex as a source and one as a target; the same in an undirected graph.
template <typename T>
struct BothEnds {
  BothEnds(Context& context, const StoreInfo& graph)
      : out(context, graph.vertices),
        in(graph.directed ? VertexArray<T>(context, graph.vertices) : out) {}
  BothEnds(VertexArray<T> sources, VertexArray<T> targets)
      : out(std::move(sources)), in(std::move(targets)) {}

  /// `map_array` on both.
  template <typename Convert>
  auto map(Context& context, Convert convert) const {
    const auto sources = map_array(context, out, convert);
    return BothEnds<std::invoke_result_t<Convert, T>>(
        sources, in.data() == out.data() ? sources : map_array(context, in, convert));
  }

  VertexArray<T> out;
  VertexArray<T> in;
};

/// Whether an edge's strength can be other than 1.
inline bool has_strengths(const StoreInfo& info) {
  return info.reweighted || info.weights == WeightKind::strengths;
}

inline BothEnds<std::uint32_t> degrees_of(const EdgePasses& edges) {
  return {edges.out_degrees(), edges.in_degrees()};
}

/// Each vertex's sum of absolute strengths, taken in the order of the edges. One pass.
inline BothEnds<double> strength_sums(const EdgePasses& edges) {
  BothEnds<double> sums(edges.context(), edges.graph().info());
  edges.for_each(
      {.name = "adding up strengths", .strengths = true},
      [](const Edge& edge, double& at_source, double& at_target) {
        at_source += std::abs(edge.strength());
        at_target += std::abs(edge.strength());
      },
      sums.out.update_at_source(), sums.in.update_at_target());
  return sums;
}

/// The absolute strength of each vertex's self-loop.
VertexArray<double> loop_strengths(Context& context, const Store& graph);

}  // namespace slim
