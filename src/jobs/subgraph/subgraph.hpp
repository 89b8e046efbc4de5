// Parts of a graph around chosen vertices. All of this runs in any budget, and gives the same
// result from the store's index as by scanning the store.
#pragma once

#include <optional>

#include "slim/arrays.hpp"
#include "traverse/lists/arcs.hpp"

namespace slim {

/// Not 0 for the vertices in the set.
using VertexSet = VertexArray<u32>;

VertexSet vertex_set(Context& context, const Store& graph, std::span<const Vertex> vertices);

/// Visits the arcs out of, or into, the vertices of the set, by vertex and then by neighbour. They
/// have the weights of an export, or 1. Self-loops are among them.
void visit_arcs_at(Context& context, const Store& graph, const VertexSet& set, Arcs arcs,
                   const ArcVisitor& visit);

struct Reach {
  u64 hops = 1;
  /// Each vertex leads on to at most so many of its neighbours in each direction, drawn at random.
  std::optional<u64> fanout{};
  Direction direction = Direction::out;
};

/// The vertices within reach of the set, its own included.
VertexSet neighbourhood(Context& context, const Store& graph, const VertexSet& set,
                        const Reach& reach);

/// The vertices of the set, and all the edges between them. `parameters` go into its history.
Store induced_subgraph(Context& context, const Store& graph, const VertexSet& set,
                       const std::map<std::string, std::string>& parameters = {});

}  // namespace slim
