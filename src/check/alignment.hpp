// Putting a compressed graph on the original's vertex numbers.
#pragma once

#include <optional>
#include "base/types.hpp"
#include "slim/arrays.hpp"
#include "slim/store.hpp"

namespace slim {

struct AlignedGraph {
  /// Has the original's vertices. Those that were removed or collapsed have no edges.
  Store graph;
  /// For each vertex: itself if it remains, the one that it was collapsed into, or `kNoVertex` if
  /// it was removed. Unset if the graph has the original's ids.
  std::optional<VertexArray<Vertex>> fates{};
  /// The same with a removed vertex standing for itself; unset if none was collapsed.
  std::optional<VertexArray<Vertex>> stand_ins{};

  /// Gives the fates of vertices that are asked for in ascending order.
  [[nodiscard]] std::function<Vertex(Vertex)> fate_reader() const;
};

/// Matches vertices by their ids. A graph with the original's ids is taken as it is; any other is
/// written again to scratch space. Weights on the edges of an unweighted original are taken as
/// factors.
AlignedGraph align(Context& context, const Store& original, const Store& compressed);

struct Difference {
  u64 key;
  double weight;
  bool lost;  ///< The edge is in the original, and not the other way round.
};

/// Visits, in order, each edge that is in just one of two graphs on the same vertices.
void scan_differences(Context& context, const Store& original, const Store& compressed,
                      const std::function<void(const Difference&)>& visit);

}  // namespace slim
