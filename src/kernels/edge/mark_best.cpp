// Changing the marks of the few edges with the highest scores: one pass, and a sort of those that
// have a score at all.
#include "external/sorter.hpp"
#include "traverse/forest/scores.hpp"

namespace slim {
namespace {

constexpr size_t kWindowItems = 1 << 16;

/// Adds to `indices` the indices in `marks` of the `count` best edges. Each edge is ranked by its
/// score and then by 32 bits of `random`. False if those tie at the cut, since the indices, which
/// depend on the budget, must not decide.
bool find_best(Traversal& edges, detail::EdgeItems& marks, PassPlan plan, Random random, u64 count,
               u64 memory, Sorter<u64>& indices) {
  Sorter<Pair> ranked(edges.context, memory, edges.edges.size());
  plan.uses.push_back(marks.use(Use::To::read));
  plan.loop = [&, loop = std::move(plan.loop)](const EdgeColumns& batch) {
    Vec<float> scores(batch.size);
    EdgeColumns columns = batch;
    columns.results = scores.data();
    loop(columns);
    Vec<Pair> records;
    for (size_t i = 0; i < batch.size; ++i) {
      if (!(scores[i] > 0)) continue;
      const u64 priority = u64{~std::bit_cast<u32>(scores[i])} << 32;
      records.push_back(Pair::of(priority | random.bits(batch.keys[i]) >> 32, batch.first + i));
    }
    if (!records.empty()) ranked.add(records);
    return false;
  };
  edges.run(std::move(plan), {.on_each_rank = true, .tiles = marks.tiled});
  ranked.finish();

  SorterFeed<u64> feed(indices);
  for (SortedCursor<Pair> cursor(ranked); count > 0 && !cursor.done();) {
    const Pair edge = cursor.take();
    feed.add(edge.value);
    if (--count == 0 && !cursor.done() && cursor.peek().key == edge.key) return false;
  }
  feed.flush();
  return true;
}

void set_marks(Array& marks, Sorter<u64>& indices, u8 mark) {
  const Array::Pin pin = marks.pin();
  Vec<u8> space;
  for (SortedCursor<u64> cursor(indices); !cursor.done();) {
    const u64 first = cursor.peek();
    const u64 size = std::min<u64>(kWindowItems, marks.size() - first);
    u8* const window = marks.fetch(first, size, space);
    while (!cursor.done() && cursor.peek() < first + size) window[cursor.take() - first] = mark;
    marks.write(first, size, window);
  }
}

}  // namespace

u64 detail::mark_best_edges(Traversal& edges, EdgeItems& marks, u8 mark, u64 count, PassPlan plan) {
  constexpr u64 kMostMemory = 32 * kMiB;  // The edges are few, and the pass has better use for it.
  edges.resolve_degrees(plan);
  const u64 memory =
      std::clamp<u64>(edges.spare_memory(plan) / 8, Sorter<Pair>::kLeastBytes, kMostMemory);
  for (u64 attempt = 0;; ++attempt) {
    const Random random = stage_random(edges.context, edges.graph).fork(~attempt);
    Sorter<u64> indices(edges.context, memory, count);
    if (!find_best(edges, marks, plan, random, count, memory, indices)) continue;
    indices.finish();
    set_marks(*marks.array, indices, mark);
    return indices.size();
  }
}

}  // namespace slim
