#include "traverse/scratch_estimate.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "system/file.hpp"
#include "system/memory.hpp"
#include "system/progress.hpp"
#include "traverse/strength_sums.hpp"

namespace slim {

u64 scratch_for(Context& context, const StoreInfo& graph, const Needs& needs) {
  const u64 room = available_memory(context);
  const u64 factors =
      graph.reweighted ? graph.history.size() * sizeof(float) * (graph.directed ? 2 : 1) : 0;
  const u64 arrays = graph.vertices * (needs.per_vertex + (needs.per_vertex > 0 ? factors : 0));
  const u64 by_edge = graph.edges * needs.per_edge;
  if (arrays + by_edge <= room) return 0;
  if (arrays <= room / 2) return by_edge;
  // Pages that no edge touches are never written. The tiles come with the edges' strengths.
  constexpr u64 kPageVertices = 1024;
  const u64 touched = std::min(graph.vertices, 2 * graph.edges * kPageVertices);
  const u64 tile_bytes = 5 + (graph.weights != WeightKind::none ? sizeof(double) : 0) +
                         (has_strengths(graph) ? sizeof(double) : 0);
  return arrays / graph.vertices * touched + graph.edges * tile_bytes + by_edge;
}

void announce_scratch(Context& context, u64 bytes) {
  if (bytes < 64 * kMiB) return;
  const fs::path& folder = context.settings().scratch;
  std::error_code error;
  const u64 free = fs::space(folder, error).available;
  notice(context,
         fmt::format("expecting to use about {} of scratch space in {}{}", format_bytes(bytes),
                     folder.string(),
                     error || free >= bytes
                         ? ""
                         : fmt::format(", which has only {} free; --scratch can name a larger disk",
                                       format_bytes(free))));
}

}  // namespace slim
