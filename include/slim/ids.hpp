#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "slim/arrays.hpp"

namespace slim {

/// The vertex with this id, if there is one.
std::optional<Vertex> find_vertex(const Store& graph, std::string_view id);

/// The ids of a few vertices, in the order given. It reads the ids up to the highest of them.
std::vector<std::string> ids_of(const Store& graph, const std::vector<Vertex>& vertices);

/// For each vertex of `original`, the vertex of `derived` that has its id or, with `follow_merges`,
/// that it was merged into; or `kNoVertex`. The ids of both are names, or of both numbers.
VertexArray<Vertex> map_vertices(Context& context, const Store& original, const Store& derived,
                                 bool follow_merges = true);

/// How many vertices of the original each vertex stands for: itself, and those merged into it.
VertexArray<std::uint32_t> group_sizes(Context& context, const Store& graph);

}  // namespace slim
