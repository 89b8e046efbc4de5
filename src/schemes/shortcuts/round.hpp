// One round: some vertices go, and shortcuts join their neighbours.
#pragma once

#include "schemes/shortcuts/choice.hpp"
#include "schemes/shortcuts/nearest.hpp"

namespace slim::shortcuts {

/// The graph after some rounds. Its vertices are in the order that they have in the input.
struct Level {
  Store graph;
  VertexArray<Origin> origins;
  std::vector<Exits::Extent> rounds{};

  [[nodiscard]] u64 vertices() const { return graph.info().vertices; }
  [[nodiscard]] u64 edges() const { return graph.info().edges; }
};

/// Removes the first `count` of the chosen vertices, at least one. `edges` are the level's.
Level remove_vertices(const Level& level, const EdgePasses& edges, const Choice& choice, u64 count,
                      Exits& exits);

}  // namespace slim::shortcuts
