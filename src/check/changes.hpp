// How a compressed graph differs from the original, and which differences its stages explain.
#pragma once

#include "check/alignment.hpp"
#include "check/promises.hpp"

namespace slim {

struct Changes {
  u64 foreign_edges = 0;  ///< Edges that the original lacks.
  bool may_add_edges = false;
  bool removed_vertices = false;
  bool merged_vertices = false;
  /// It has factors, which are meant to make up for the lost edges.
  bool restores_strengths = false;
  bool other_input = false;  ///< As in `Promises`.
};

/// How many vertices the stages between the two graphs removed or merged away.
u64 vertices_lost_to_stages(const StoreInfo& compressed, const Promises& promises);

/// Takes one pass over both graphs, unless the history's digests prove that the compressed graph is
/// a subgraph of this original.
Changes find_changes(Context& context, const Store& original, const StoreInfo& compressed,
                     const AlignedGraph& aligned, const Promises& promises);

}  // namespace slim
