// A bipartite graph's ids are the names "source:ID" and "target:ID". So the sides need no place of
// their own in a store, every scheme keeps them, and every result shows them.
#pragma once

#include <optional>

#include "import/graph_sink.hpp"

namespace slim {

inline constexpr std::string_view kSourceMark = "source:";
inline constexpr std::string_view kTargetMark = "target:";
static_assert(kSourceMark.size() == kTargetMark.size() && kSourceMark < kTargetMark);

/// Makes `marked` the batch with its ends marked. Vertices without edges must be marked already.
void mark_sides(const EdgeBatch& batch, EdgeBatch& marked);

/// Declares the ids `first` to `first + count - 1` on the side that has this mark.
void declare_side(GraphSink& sink, std::string_view mark, u64 first, u64 count);

/// The number of vertices on the sources' side, which come first, if the graph is bipartite.
std::optional<u64> count_sources(const Store& graph);

inline std::string_view without_side(std::string_view name) {
  return name.substr(kSourceMark.size());
}

}  // namespace slim
