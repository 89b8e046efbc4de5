// Keeping an exact number of edges: a spanning forest if asked for, then the highest scores.
//
// The cut is found in two passes: a histogram of the scores, and a sort of the one bucket that the
// cut is in. Equal scores are ordered by random bits, which differ for any two edges.
#include <algorithm>
#include <cmath>

#include "external/sorted_keys.hpp"
#include "kernels/edge/edge_engine.hpp"
#include "kernels/edge/marks.hpp"
#include "kernels/edge/size_errors.hpp"
#include "kernels/edge/stage_writer.hpp"
#include "traverse/forest/spanning_forest.hpp"
#include "traverse/pass/block_results.hpp"

namespace slim {
namespace {

constexpr size_t kBuckets = 1 << 16;

/// A priority's sign, its exponent as far as a float has one, and 7 bits of its mantissa.
size_t bucket_of(u64 priority) {
  constexpr u64 kZero = u64{1} << 18;
  constexpr u64 kLeast = (1023 - 128) << 7;
  const u64 leading = priority >> 45;
  const u64 size = leading >= kZero ? leading - kZero : kZero - 1 - leading;
  const u64 step = std::clamp<u64>(size, kLeast, kLeast + kBuckets / 2 - 1) - kLeast;
  return leading >= kZero ? kBuckets / 2 + step : kBuckets / 2 - 1 - step;
}

/// The priority and the random bits of the last of the `wanted` best edges outside the forest.
Pair find_cut(const Scores& scores, std::optional<Forest>& forest, Random random, u64 wanted) {
  Context& context = scores.edges.context;
  std::vector<u64> counts(kBuckets);
  {
    PerWorker<std::vector<u64>> parts(context);
    scores.scan("counting scores",
                [&](const EdgeColumns&, const Bound*, std::span<const u64> priorities) {
                  parts.local().resize(kBuckets);
                  u64* const part = parts.local().data();
                  for (const u64 priority : priorities) ++part[bucket_of(priority)];
                });
    parts.for_each([&](const std::vector<u64>& part) {
      std::ranges::transform(part, counts, counts.begin(), std::plus());
    });
  }
  if (forest) forest->for_each([&](u64, u64 priority) { --counts[bucket_of(priority)]; });
  size_t bucket = 0;
  while (counts[bucket] < wanted) wanted -= counts[bucket++];

  // The forest's edges are added to the sorter a second time. A record that occurs twice is then
  // known to be one of them, and is skipped.
  Sorter<Pair> sorter(context, scores.spare_memory(),
                      counts[bucket] + (forest ? 2 * forest->size() : 0));
  scores.scan("finding the cut",
              [&](const EdgeColumns& batch, const Bound*, std::span<const u64> priorities) {
                Vec<Pair> records;
                for (size_t i = 0; i < batch.size; ++i) {
                  if (bucket_of(priorities[i]) == bucket)
                    records.push_back(Pair::of(priorities[i], random.bits(batch.keys[i])));
                }
                sorter.add(records);
              });
  if (forest) {
    SorterFeed<Pair> feed(sorter);
    forest->for_each([&](u64 key, u64 priority) {
      if (bucket_of(priority) == bucket) feed.add(Pair::of(priority, random.bits(key)));
    });
    feed.flush();
  }
  sorter.finish();
  for (SortedCursor<Pair> cursor(sorter);;) {
    const Pair edge = cursor.take();
    if (!cursor.done() && cursor.peek() == edge) {
      cursor.take();
    } else if (--wanted == 0) {
      return edge;
    }
  }
}

}  // namespace

Store detail::keep_best_edges(Traversal& edges, const Stage& stage, const Quota& quota,
                              std::vector<Use> uses, EdgeLoop loop) {
  Context& context = edges.context;
  const u64 size = std::min(quota.edges, edges.edges.size());
  const StagePlan kernel(edges, stage, std::move(uses), std::move(loop));
  const Scores scores(edges, kernel.plan);
  std::optional<Forest> forest;
  if (quota.connected) forest.emplace(scores);
  const u64 set_aside = forest ? forest->size() : 0;
  if (set_aside > size) fail_below_forest(size, set_aside, edges.edges.size());

  const Random random = stage_random(context, edges.graph).fork(~u64{0});
  const bool any = size > set_aside;
  const Pair last = any ? find_cut(scores, forest, random, size - set_aside) : Pair::of(0, 0);
  Stage recorded = stage;
  if (quota.on_cut) quota.on_cut(any ? Scores::score_of(last.key) : HUGE_VAL, recorded);
  if (forest) recorded.guarantees.push_back({Guarantee::Kind::components});
  recorded.guarantees.push_back({Guarantee::Kind::edge_count, static_cast<double>(size)});

  const auto forest_keys = forest ? forest->sorted_keys() : nullptr;
  forest.reset();
  std::unique_ptr<SortedKeys> bridges;
  if (forest_keys && quota.exact_bridges && !recorded.factors.empty()) {
    const EdgeArray<u8> in_forest(context, edges.graph);
    mark_keys(edges, *forest_keys, in_forest.data(), 1);
    bridges = bridges_among(edges, in_forest, 1);
  }
  const auto cut = [&](const EdgeColumns& batch, const Bound*, std::span<const u64> priorities) {
    u8* const removed = static_cast<u8*>(batch.results);
    for (size_t i = 0; i < batch.size; ++i) {
      removed[i] = priorities[i] == last.key ? random.bits(batch.keys[i]) > last.value
                                             : priorities[i] > last.key;
    }
  };
  const Reservation for_writing = reserve_for_rewriting(context, edges.graph);
  const BlockResults<u8> verdicts(edges, scores.plan(stage.name, cut));
  return rewrite_edges(
      context, edges.graph, recorded,
      [&](const EdgeBlock& block, u8* removed, double*) {
        verdicts.get(block, removed);
        if (forest_keys) forest_keys->flag(block.keys, removed, 0);
        return false;
      },
      bridges && bridges->size() > 0 ? bridges.get() : nullptr);
}

}  // namespace slim
