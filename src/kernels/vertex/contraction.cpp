#include "kernels/vertex/contraction.hpp"

#include "base/fail.hpp"
#include "external/array_cursors.hpp"
#include "external/spool.hpp"
#include "kernels/edge/stage_writer.hpp"
#include "store/tables/edge_writer.hpp"
#include "system/progress.hpp"
#include "traverse/pass/block_results.hpp"
#include "traverse/pass/factors.hpp"
#include "traverse/relabel/edge_sorter.hpp"

namespace slim {
namespace {

struct SummedEdge {
  u64 key;
  double strength;

  void add_to(EdgeBlock& block) const {
    block.keys.push_back(key);
    block.weights.push_back(strength);
  }
};

/// Sorts the edges and self-loops by their new ends; with their strengths unless all are 1.
void sort_contracted(Context& context, const Store& graph, const VertexMapping& mapping,
                     std::optional<EdgeSorter>& sorter) {
  const auto edges = Traversal::of(context, graph);
  const Factors factors(context, graph);
  const Renumbering numbers(*edges, mapping.numbers(), available_memory(context) / 2);
  sorter.emplace(context, available_memory(context), graph.info().directed, !factors.all_one());
  scan_edges(context, edges->edges, "merging vertices", [&](EdgeBlock& block) {
    Vec<u64> keys;
    numbers.get(block, keys);
    Vec<double> strengths;
    if (!factors.all_one()) factors.strengths(block, strengths);
    Vec<u64> ends(2 * keys.size());
    for (size_t i = 0; i < keys.size(); ++i) {
      ends[2 * i] = source_of(keys[i]);
      ends[2 * i + 1] = target_of(keys[i]);
    }
    sorter->add(ends, strengths);
  });

  ArrayReader<Vertex> number_of(mapping.numbers());
  EdgeCursor loops({graph, kLoopTable});
  for (EdgeBlock block; loops.next(block);) {
    Vec<u64> ends;
    for (const u64 key : block.keys) ends.insert(ends.end(), 2, number_of[source_of(key)]);
    if (graph.info().weights != WeightKind::strengths) block.weights.assign(block.size(), 1);
    sorter->add(ends, block.weights);
  }
  sorter->finish();
}

/// Writes the sums of the sorted edges, and sets those of the self-loops aside.
void write_sums(StoreWriter& output, EdgeSorter& sorter, Spool& loops) {
  Phase phase(output.context(), "adding up merged edges", sorter.size());
  EdgeBlock sorted;
  std::optional<SummedEdge> open;
  const auto close = [&](EdgeBlock& block) {
    if (!open) return;
    if (std::isinf(open->strength)) fail("the strengths of merged edges add up to infinity");
    open->key == reversed(open->key) ? loops.put(*open) : open->add_to(block);
    open.reset();
  };
  EdgeWriter writer(output);
  writer.write_all([&](EdgeBlock& block) {
    if (!sorter.read(sorted)) {
      close(block);
      return block.size() > 0;
    }
    for (size_t i = 0; i < sorted.size(); ++i) {
      if (open && open->key != sorted.keys[i]) close(block);
      if (!open) open = {sorted.keys[i], 0};
      open->strength += sorted.weight(i);
    }
    phase.advance(sorted.size());
    return true;
  });
  writer.finish();
}

}  // namespace

Store contract(Context& context, const Store& graph, const VertexMapping& mapping,
               const Store& origin, const Stage& stage) {
  StoreWriter output(context);
  output.manifest().directed = graph.info().directed;
  output.manifest().weights = WeightKind::strengths;
  output.manifest().history = origin.info().history;
  mapping.write_ids(graph, output);
  record_stage(output, origin, stage);

  Spool loops(context, 64 * kKiB);
  std::optional<EdgeSorter> sorter;
  sort_contracted(context, graph, mapping, sorter);
  write_sums(output, *sorter, loops);
  loops.rewind();
  if (!loops.at_end()) {
    EdgeWriter writer(output, kLoopTable);
    writer.write_all([&](EdgeBlock& block) {
      while (!loops.at_end() && block.size() < kMaxBlockItems)
        loops.get<SummedEdge>().add_to(block);
      return block.size() > 0;
    });
    writer.finish();
  }
  return output.finish();
}

}  // namespace slim
