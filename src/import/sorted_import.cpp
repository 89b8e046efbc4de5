#include "import/sorted_import.hpp"

#include <fmt/core.h>

#include "base/simd.hpp"
#include "base/text.hpp"
#include "cluster/cluster.hpp"
#include "external/run_dealer.hpp"
#include "import/loop_writer.hpp"
#include "system/progress.hpp"

namespace slim {
namespace {

bool is_loop(u64 key) { return source_of(key) == target_of(key); }

/// Moves the block's self-loops to `loops`.
void take_loops(EdgeBlock& block, Vec<u8>& flags, EdgeBlock& loops) {
  loops.clear();
  flags.resize(block.size());
  u8* const flag = flags.data();
  const u64* const keys = block.keys.data();
  u8 any = 0;
  for (size_t i = 0, size = block.size(); i < size; ++i) any |= flag[i] = is_loop(keys[i]) ? 1 : 0;
  if (any == 0) return;
  for (size_t i = 0; i < block.size(); ++i) {
    if (flag[i] != 0) loops.append(block, i, i + 1);
  }
  block.remove(flag);
}

/// Summed over all arcs this is zero if each has its reverse, and almost surely not otherwise.
u64 asymmetry(const EdgeBlock& block) {
  Vec<u64> turned(block.size());
  for (size_t i = 0; i < block.size(); ++i) turned[i] = reversed(block.keys[i]);
  return sum_of_mixes(block.keys.data(), block.size()) - sum_of_mixes(turned.data(), turned.size());
}

const char* describe(Duplicates rule) {
  return rule == Duplicates::min   ? "keeping the least weight"
         : rule == Duplicates::max ? "keeping the greatest weight"
                                   : "adding up their weights";
}

}  // namespace

void write_sorted_edges(StoreWriter& store, EdgeSorter& sorter, const Renumber& renumber,
                        const MergeRules& rules, ImportReport& report) {
  Context& context = store.context();
  const Manifest& manifest = store.manifest();
  const u64 width = shard_width(context, manifest.vertices);
  const auto shard_of = [&](u64 key) {
    if (renumber) renumber(std::span(&key, 1));
    return source_of(key) / width;
  };
  const KeyGroups shards{ceil_div(manifest.vertices, width), shard_of};
  sorter.finish(rank_count(context) > 1 ? &shards : nullptr);
  EdgeWriter edges(store);
  LoopWriter loops(store);
  u64 loop_count = 0;
  std::atomic<u64> imbalance{0};
  {
    Phase phase(context, "merging and writing", sorter.size());
    Vec<u8> flags;
    EdgeBlock found;
    const auto read = [&](EdgeBlock& block) {
      if (!sorter.read_merged(block, rules.duplicates)) return false;
      phase.advance(block.size());
      take_loops(block, flags, found);
      loop_count += found.size();
      if (renumber) renumber(found.keys);
      if (!rules.drop_loops) loops.append(found);
      return true;
    };
    edges.write_all(read, [&](EdgeBlock& block) {
      if (renumber) renumber(block.keys);
      if (manifest.directed) imbalance += asymmetry(block);
    });
  }
  edges.finish();
  loops.finish();

  const u64 edge_count = manifest.table(kEdgeTable).count();
  loop_count = sum_across(context, loop_count);
  const u64 merged = sum_across(context, sorter.size()) - edge_count - loop_count;
  report.duplicates_merged += merged;
  if (merged > 0) {
    notice(context, fmt::format("merged {} repeated edges{}{}", format_count(merged),
                                manifest.directed ? "" : " (u v and v u are one undirected edge)",
                                manifest.weights == WeightKind::none
                                    ? ""
                                    : fmt::format(", {}", describe(rules.duplicates))));
  }
  if (rules.drop_loops && loop_count > 0) {
    report.loops_dropped += loop_count;
    notice(context, fmt::format("dropped {} self-loops", format_count(loop_count)));
  }
  if (manifest.directed && edge_count > 0 && sum_across(context, imbalance) == 0) {
    notice(context, "every arc has its reverse; --undirected would store each pair once");
  }
}

}  // namespace slim
