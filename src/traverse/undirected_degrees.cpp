#include "traverse/undirected_degrees.hpp"

#include "external/sorter.hpp"
#include "traverse/scan.hpp"

namespace slim {

std::shared_ptr<const Degrees> undirected_degrees(Context& context, const Store& store) {
  if (!store.info().directed) return degrees_of(context, store);
  const EdgeTable edges = edges_of(context, store);
  auto degrees = std::make_shared<Degrees>();
  degrees->out = Buffer<u32>(context, store.info().vertices, "counting degrees");
  Sorter<u64> pairs(context, available_memory(context), edges.size());
  scan_edges(context, edges, "pairing arcs", [&](EdgeBlock& block) {
    for (u64& key : block.keys) key = std::min(key, reversed(key));
    pairs.add(block.keys);
  });
  pairs.finish();
  u64 last = 0;
  for (SortedCursor<u64> cursor(pairs); !cursor.done();) {
    const u64 key = cursor.take();
    const u32 is_new = key != std::exchange(last, key) ? 1 : 0;
    degrees->out[source_of(key)] += is_new;
    degrees->out[target_of(key)] += is_new;
  }
  return degrees;
}

}  // namespace slim
