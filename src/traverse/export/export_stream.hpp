// A store's graph in the user's own ids, for the writers of outside formats. It needs no memory
// per vertex: ids and factors that outgrow the budget are joined to the edges through scratch
// space.
#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "base/types.hpp"
#include "slim/io.hpp"

namespace slim {

/// A run of edges, sorted by source and then target.
struct ExportBatch {
  Vec<u64> keys;  ///< In vertex numbers; see `edge_key`.
  /// Source, target, source, target, ...: one of the two is filled, or neither if `ids` is off.
  Vec<u64> ids;
  std::vector<std::string_view> names;
  Vec<double> weights;  ///< Empty when no weights are written.
  Vec<double> factors;  ///< Each edge's whole factor, if the plan asks and the store has any.
  std::string bytes;    ///< For the writer: `render` fills it and `write` takes it. Starts empty.
};

struct ExportPlan {
  ExportWeights weights = ExportWeights::automatic;
  bool ids = true;    ///< Off for formats that number the vertices themselves.
  bool loops = true;  ///< Self-loops come in their sorted place.
  /// Each undirected edge comes twice, still in sorted order. Costs an external sort.
  bool both_directions = false;
  /// Each arc is turned round, and the arcs are sorted anew. Costs an external sort.
  bool transposed = false;
  bool factors = false;  ///< Fills `ExportBatch::factors`.
};

/// Whether an export with this choice has weights.
bool exports_weights(const StoreInfo& info, ExportWeights weights);
/// Whether those weights include the factors.
bool applies_factors(const StoreInfo& info, ExportWeights weights);

/// Passes every edge to `render`, on many threads, and then to `write`, in order.
void stream_edges(Context& context, const Store& store, const ExportPlan& plan,
                  const std::function<void(ExportBatch&)>& render,
                  const std::function<void(ExportBatch&)>& write);

}  // namespace slim
