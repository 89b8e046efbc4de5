// Connected components in any budget, ignoring direction.
//
// Union-find takes as many of the highest vertices as fit, with all the edges that touch them. An
// edge that would join two sets which both hang from lower vertices is handed on as an edge between
// those two. The next range of vertices then takes what was handed on, and so on down; a sweep back
// up gives each vertex the label of the one that it hangs from. This is the node reduction of
// Dementiev, Sanders, Schultes and Sibeyn, a range at a time, which needs no sorting.
#pragma once

#include <functional>

#include "base/types.hpp"
#include "slim/arrays.hpp"

namespace slim {

/// For each vertex, its number less that of the least vertex in its component. So a vertex that has
/// no edges costs nothing.
using ComponentGaps = VertexArray<u32>;

/// Takes keys of edges, from any worker.
using KeySink = std::function<void(std::span<const u64>)>;

/// The components of the edges, `most` or fewer, that `give` passes to its argument. It leaves
/// `give` no memory but what that has reserved already.
ComponentGaps find_components(Context& context, u64 vertices, u64 most,
                              const std::function<void(const KeySink&)>& give);

/// Passes an edge from each vertex to the least in its component.
void give_stars(Context& context, const ComponentGaps& gaps, const KeySink& sink);

/// Collective: the ranks share the edges.
ComponentGaps find_components(Context& context, const Store& graph);

struct ComponentSizes {
  u64 count;
  u64 largest;
};
ComponentSizes measure_components(Context& context, const ComponentGaps& gaps);

}  // namespace slim
