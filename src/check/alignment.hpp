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
  /// a stage removed it. One that is missing for no such reason remains, without edges. Unset if
  /// the graph has the original's ids.
  std::optional<VertexArray<Vertex>> fates{};
  /// The same with a removed vertex standing for itself; unset if none was collapsed.
  std::optional<VertexArray<Vertex>> representatives{};
  u64 removed = 0;  ///< The vertices whose fate is `kNoVertex`.
  u64 missing = 0;  ///< How many more vertices it lacks than stages have removed.
  bool has_merged = false;
  /// Its edges stand for paths of the original, and its weights are their lengths.
  bool has_paths = false;

  /// Gives the fates of vertices that are asked for in ascending order.
  [[nodiscard]] std::function<Vertex(Vertex)> fate_reader() const;
};

/// Matches vertices by their ids. A graph with the original's ids is taken as it is; any other is
/// written again to scratch space. Weights on the edges of an unweighted original are taken as
/// factors, except for the lengths of shortcuts. `lost_to_stages` is how many vertices the stages
/// between the two removed or merged.
AlignedGraph align(Context& context, const Store& original, const Store& compressed,
                   u64 lost_to_stages);

struct Difference {
  u64 key;
  double weight;
  bool lost;  ///< The edge is in the original, and not the other way round.
};

/// Visits, in order, each edge that is in just one of two graphs on the same vertices. `shared`
/// gets both strengths of every other edge, without the factors that rules give.
void scan_differences(Context& context, const Store& original, const Store& compressed,
                      const std::function<void(const Difference&)>& visit,
                      const std::function<void(double before, double after)>& shared = {});

}  // namespace slim
