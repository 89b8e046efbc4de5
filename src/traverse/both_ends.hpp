// An ordered pass that takes no notice of direction.
#pragma once

#include "slim/passes.hpp"

namespace slim {

/// Calls `kernel(edge, T& at source, T& at target, more...)` for each edge. In a directed graph the
/// targets work on a copy of `values`, which `join(T& value, const T& copy)` then folds back in.
template <typename T, typename Kernel, typename Join, typename... Arrays>
void update_both_ends(const EdgePasses& edges, const Pass& pass, const VertexArray<T>& values,
                      const Kernel& kernel, const Join& join, Arrays... more) {
  Context& context = edges.context();
  const bool directed = edges.graph().info().directed;
  const VertexArray<T> targets = directed ? VertexArray<T>(context, values.size()) : values;
  if (directed) {
    for_each_nonzero_vertex(
        context, [](Vertex, const T& value, T& copy) { copy = value; }, values.reading(),
        targets.updating());
  }
  edges.for_each(pass, kernel, values.update_at_source(), targets.update_at_target(), more...);
  if (directed) {
    for_each_nonzero_vertex(
        context, [&](Vertex, T& value, const T& copy) { join(value, copy); }, values.updating(),
        targets.reading());
  }
}

}  // namespace slim
