#include "import/sorted_import.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "cluster/cluster.hpp"
#include "external/run_partitioner.hpp"
#include "system/progress.hpp"

namespace slim {
namespace {

/// Summed over all arcs this is zero if each has its reverse, and almost surely not otherwise.
u64 asymmetry(const EdgeBlock& block) {
  // Only a notice depends on it, so a weak hash will do.
  const auto hash = [](u64 key) {
    const auto product = __uint128_t{key ^ 0x9e3779b97f4a7c15} * (key ^ 0xc2b2ae3d27d4eb4f);
    return static_cast<u64>(product >> 64) ^ static_cast<u64>(product);
  };
  u64 sum = 0;
  for (const u64 key : block.keys) sum += hash(key) - hash(reversed(key));
  return sum;
}

const char* describe(Duplicates rule) {
  return rule == Duplicates::min   ? "keeping the least weight"
         : rule == Duplicates::max ? "keeping the greatest weight"
                                   : "adding up their weights";
}

}  // namespace

SortedImport::SortedImport(StoreWriter& store, Renumber renumber, const MergeRules& rules)
    : store_(store), renumber_(std::move(renumber)), rules_(rules), edges_(store), loops_(store) {}

void SortedImport::write_loops(EdgeBlock& loops) {
  loop_count_ += loops.size();
  if (renumber_) renumber_(loops.keys);
  if (!rules_.drop_loops) loops_.append(loops);
}

void SortedImport::prepare(EdgeBlock& edges) {
  if (renumber_) renumber_(edges.keys);
  if (store_.manifest().directed) imbalance_ += asymmetry(edges);
}

void SortedImport::write(const std::function<bool(EdgeBlock&, EdgeBlock&)>& read) {
  EdgeBlock loops;
  const auto read_and_write_loops = [&](EdgeBlock& block) {
    if (!read(block, loops)) return false;
    write_loops(loops);
    return true;
  };
  edges_.write_all(read_and_write_loops, [&](EdgeBlock& block) { prepare(block); });
}

void SortedImport::write(EdgeSorter& sorter) {
  Context& context = store_.context();
  const u64 vertices = store_.manifest().vertices;
  const u64 width = shard_width(context, vertices);
  const auto shard_of = [&](u64 key) {
    if (renumber_) renumber_(std::span(&key, 1));
    return source_of(key) / width;
  };
  const KeyGroups shards{ceil_div(vertices, width), shard_of};
  sorter.finish(rank_count(context) > 1 ? &shards : nullptr);
  Phase phase(context, "merging and writing", sorter.size());
  EdgeBlock loops;
  const auto merge = [&](EdgeBlock& block) {
    phase.advance(block.size());
    sorter.merge_duplicates(block, rules_.duplicates);
    take_loops(block, loops);
    write_loops(loops);
  };
  edges_.write_through([&](EdgeBlock& block) { return sorter.read_unordered(block); },
                       {{Step<EdgeBlock>::parallel, EdgeSorter::put_in_order},
                        {Step<EdgeBlock>::in_order, merge},
                        {Step<EdgeBlock>::parallel, [&](EdgeBlock& block) { prepare(block); }}});
}

void SortedImport::finish(u64 edges_read, ImportReport& report) {
  Context& context = store_.context();
  const Manifest& manifest = store_.manifest();
  edges_.finish();
  loops_.finish();

  const u64 edge_count = manifest.table(kEdgeTable).count();
  const u64 loop_count = sum_across(context, loop_count_);
  const u64 merged = edges_read - edge_count - loop_count;
  report.edges_read += edges_read;
  report.duplicates_merged += merged;
  if (merged > 0) {
    notice(context, fmt::format("merged {} repeated edges{}{}", format_count(merged),
                                manifest.directed ? "" : " (u v and v u are one undirected edge)",
                                manifest.weights == WeightKind::none
                                    ? ""
                                    : fmt::format(", {}", describe(rules_.duplicates))));
  }
  if (rules_.drop_loops && loop_count > 0) {
    report.loops_dropped += loop_count;
    notice(context, fmt::format("dropped {} self-loops", format_count(loop_count)));
  }
  if (manifest.directed && edge_count > 0 && sum_across(context, imbalance_) == 0) {
    notice(context, "every arc has its reverse; --undirected would store each pair once");
  }
}

}  // namespace slim
