#include "traverse/undirected_degrees.hpp"

#include <algorithm>

#include "external/gather.hpp"
#include "traverse/scan.hpp"

namespace slim {

VertexArray<u32> undirected_degrees(Context& context, const Store& store) {
  if (!store.info().directed) return EdgePasses(context, store).out_degrees();
  const EdgeTable edges = edges_of(context, store);
  VertexArray<u32> degrees(context, store.info().vertices);
  Scatter<u32> counts(context, degrees, available_memory(context) / 2, 2 * edges.size());
  Sorter<u64> pairs(context, available_memory(context), edges.size());
  scan_edges(context, edges, "pairing arcs", [&](EdgeBlock& block) {
    for (u64& key : block.keys) key = std::min(key, reversed(key));
    pairs.add(block.keys);
  });
  pairs.finish();
  const auto count = [&](auto add) {
    u64 last = 0;
    for (SortedCursor<u64> cursor(pairs); !cursor.done();) {
      const u64 key = cursor.take();
      const u32 is_new = key != std::exchange(last, key) ? 1 : 0;
      add(source_of(key), is_new);
      add(target_of(key), is_new);
    }
  };
  counts.adding(count, true);
  counts.finish();
  return degrees;
}

}  // namespace slim
