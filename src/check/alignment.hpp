// Putting a compressed graph on the original's vertex numbers.
#pragma once

#include "slim/store.hpp"
#include "system/memory.hpp"

namespace slim {

struct AlignedGraph {
  /// Has the original's vertices. Those that were removed or collapsed have no edges.
  Store graph;
  /// The vertices that were removed; empty if none was.
  Bitmap removed{};
  /// Each vertex, or the one that it was collapsed into; empty if none was.
  Buffer<Vertex> stand_ins{};

  [[nodiscard]] bool is_removed(Vertex vertex) const {
    return !removed.words().empty() && removed.test(vertex);
  }
  [[nodiscard]] bool is_collapsed(Vertex vertex) const {
    return !stand_ins.empty() && stand_ins[vertex] != vertex;
  }
  [[nodiscard]] bool remains(Vertex vertex) const {
    return !is_removed(vertex) && !is_collapsed(vertex);
  }
};

/// Matches vertices by their ids. A graph with the original's ids is taken as it is; any other is
/// written again to scratch space, with 8 bytes a vertex. Weights on
/// the edges of an unweighted original are taken as factors.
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
