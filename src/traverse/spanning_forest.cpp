#include "traverse/spanning_forest.hpp"

#include <algorithm>

#include "external/sorter.hpp"
#include "system/parallel.hpp"
#include "system/progress.hpp"
#include "traverse/disjoint_sets.hpp"
#include "traverse/scan.hpp"

namespace slim {
namespace {

constexpr u64 kLightEdgesPerVertex = 2;

/// About the priority below which `wanted` edges lie, judged from evenly spread blocks. It decides
/// how the work is split, not the result.
u64 estimate_threshold(const EdgeTable& edges, const Priorities& priorities, u64 wanted) {
  constexpr u64 kBlocks = 128;
  constexpr u64 kEdgesPerBlock = 256;
  const u64 stride = ceil_div(edges.size(), kBlocks * kMaxBlockItems);
  std::vector<u64> sample;
  EdgeTasks tasks(edges);
  EdgeTask task;
  EdgeBlock block;
  Vec<u8> bytes;
  Vec<u64> values;
  for (u64 number = 0; tasks.next(task); ++number) {
    if (number % stride != 0) continue;
    edges.read(task, bytes, block);
    priorities(block, values);
    for (size_t i = 0; i < values.size(); i += kMaxBlockItems / kEdgesPerBlock)
      sample.push_back(values[i]);
    if (sample.size() >= 2 * kBlocks * kEdgesPerBlock) break;
  }
  std::sort(sample.begin(), sample.end());
  return sample[wanted * sample.size() / edges.size()];
}

}  // namespace

u64 spanning_forest_bytes(const StoreInfo& info) {
  return info.vertices * sizeof(u32) + Sorter<Pair>::kLeastBytes;
}

void spanning_forest(Context& context, const Store& store, const Priorities& priorities,
                     const std::function<void(u64, u64)>& take) {
  constexpr std::string_view kPurpose = "finding a spanning forest";
  const EdgeTable edges = edges_of(context, store);
  require_memory(context, spanning_forest_bytes(store.info()), kPurpose);
  DisjointSets trees(context, store.info().vertices, kPurpose);

  const auto join = [&](u64 threshold, bool filter) {
    const auto roots = trees.flatten();
    Sorter<Pair> sorter(context, available_memory(context), edges.size());
    PerWorker<std::pair<Vec<u64>, Vec<Pair>>> spaces(context);
    scan_edges(context, edges, "finding a spanning forest", [&](EdgeBlock& block) {
      auto& [values, records] = spaces.local();
      priorities(block, values);
      records.resize(block.size());
      size_t count = 0;
      for (size_t i = 0; i < block.size(); ++i) {
        const u64 key = block.keys[i];
        records[count] = Pair::of(values[i], key);
        count += static_cast<size_t>(filter ? roots[source_of(key)] != roots[target_of(key)]
                                            : values[i] <= threshold);
      }
      sorter.add(std::span(records).first(count));
    });
    sorter.finish();
    Phase phase(context, "joining trees", sorter.size());
    Vec<Pair> records(kMaxBlockItems);
    while (const size_t count = sorter.read(records)) {
      for (size_t i = 0; i < count; ++i) {
        const u64 ahead = records[std::min(i + 16, count - 1)].value;
        __builtin_prefetch(&roots[source_of(ahead)]);
        __builtin_prefetch(&roots[target_of(ahead)]);
        const u64 key = records[i].value;
        if (trees.unite(source_of(key), target_of(key))) take(key, records[i].key);
      }
      phase.advance(count);
    }
  };

  const u64 light = kLightEdgesPerVertex * store.info().vertices;
  const bool dense = 2 * light < edges.size();
  if (dense) join(estimate_threshold(edges, priorities, light), false);
  join(~u64{0}, dense);
}

}  // namespace slim
