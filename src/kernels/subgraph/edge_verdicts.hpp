#pragma once

#include <optional>

#include "external/sorted_keys.hpp"
#include "slim/store.hpp"

namespace slim {

/// The calls of `pin` and `remove` that a subgraph kernel made in one round. They come in any
/// order, and are sorted into the store's order of edges.
class EdgeVerdicts {
 public:
  static u64 bytes_needed(u64 vertices) { return vertices / 8 + 8 + 2 * Sorter<u64>::kLeastBytes; }

  /// Takes all the memory that is available.
  EdgeVerdicts(Context& context, const Store& graph);

  /// These take keys of arcs, and may be fed from all the workers at once.
  Sorter<u64>& pins() { return *pins_; }
  Sorter<u64>& removals() { return *removals_; }
  /// From any thread.
  void remove_edges_of(Vertex vertex) { stripped_.set_shared(vertex); }

  /// A temporary store with nothing but the edges that stay; none if no edge was to be removed.
  std::optional<Store> apply();

 private:
  Context& context_;
  Store graph_;
  Bitmap stripped_;
  std::optional<Sorter<u64>> pins_;
  std::optional<Sorter<u64>> removals_;
};

}  // namespace slim
