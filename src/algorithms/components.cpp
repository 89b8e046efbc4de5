// Connected components, ignoring direction, each named by its least vertex. One pass of concurrent
// union-find; 8 bytes a vertex. Ranks join their own edges, then each other's labels until all
// agree.
#include "algorithms/algorithm_table.hpp"
#include "cluster/cluster.hpp"
#include "traverse/disjoint_sets.hpp"
#include "traverse/scan.hpp"

namespace slim {
namespace {

void join_block(const EdgeBlock& block, DisjointSets& sets, u32* parents) {
  const std::span keys(block.keys);
  size_t i = 0;
  for (const size_t end : block.row_ends) {
    u32 root = sets.find(source_of(keys[i]));
    for (; i < end; ++i) {
      prefetch_target(parents, keys, i);
      const Vertex target = target_of(keys[i]);
      if (std::atomic_ref(parents[target]).load(std::memory_order_relaxed) == root) continue;
      sets.unite(root, target);
      root = sets.find(root);
    }
  }
}

void agree_across_ranks(Context& context, DisjointSets& sets, std::span<u32> least) {
  for (u64 differing = rank_count(context) - 1; differing > 0;) {
    const auto mine = sets.flatten();
    std::copy(mine.begin(), mine.end(), least.begin());
    min_across(context, least);
    differing = sum_across(context, u64{!std::equal(mine.begin(), mine.end(), least.begin())});
    for (Vertex vertex = 0; vertex < least.size(); ++vertex) sets.unite(vertex, least[vertex]);
  }
}

void run_components(Workspace& work, Findings& findings) {
  constexpr std::string_view kPurpose = "finding components";
  Context& context = work.context;
  const EdgeTable edges = edges_of(context, work.graph);
  require_memory(context, 2 * work.vertices * sizeof(u32), kPurpose);
  DisjointSets sets(context, work.vertices, kPurpose);
  u32* const parents = const_cast<u32*>(sets.flatten().data());  // `atomic_ref` takes no const.
  scan_share(context, edges, "finding components",
             [&](EdgeBlock& block) { join_block(block, sets, parents); });
  agree_across_ranks(context, sets, Buffer<u32>(context, work.vertices, kPurpose).span());

  const auto labels = sets.flatten();
  const Buffer<u32> sizes(context, work.vertices, kPurpose);
  u64 count = 0;
  u32 largest = 0;
  for (Vertex vertex = 0; vertex < work.vertices; ++vertex) {
    const u32 size = ++sizes[labels[work.stand_in(vertex)]];
    count += static_cast<u64>(size == 1);
    largest = std::max(largest, size);
  }
  findings.set_figures(count, largest);
  if (work.graph.info().directed) findings.describe(Exactness::exact, "ignoring direction");
  findings.add_vertex_column("component", labels);
}

}  // namespace

AlgorithmEntry components_algorithm() {
  using enum AlgorithmEntry::Trait;
  return {"components",
          "connected components",
          kDefault | kDistributed | kComponents,
          {{"value", "components"}, {"largest", "vertices in the largest"}},
          {"component"},
          run_components};
}

}  // namespace slim
