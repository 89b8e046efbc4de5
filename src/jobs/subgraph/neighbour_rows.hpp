// A few vertices' neighbours, in the user's ids.
#pragma once

#include <functional>

#include "slim/index.hpp"

namespace slim {

/// The vertices with these ids. The first that is unknown is an error, which names it.
std::vector<Vertex> vertices_named(Context& context, const Store& graph,
                                   const std::vector<std::string>& ids);

using RowVisitor =
    std::function<void(std::string_view id, std::string_view neighbour, double weight)>;

/// Visits the arcs of the vertices in the order of the ids, each vertex once. With an index, the
/// time follows their number and not the graph's size.
void visit_neighbour_rows(Context& context, const Store& graph, std::vector<Vertex> vertices,
                          Arcs arcs, const RowVisitor& visit);

}  // namespace slim
