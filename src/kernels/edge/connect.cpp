// Marking edges for the sake of the components: those that restore them, and the bridges.
#include <algorithm>

#include "kernels/edge/marks.hpp"
#include "traverse/forest/bridges.hpp"
#include "traverse/forest/spanning_forest.hpp"

namespace slim {
namespace {

/// The keys of the batch's edges whose marks, its first array, are `wanted(mark)`.
template <typename Wanted>
Vec<u64> marked_keys(const EdgeColumns& batch, Wanted wanted) {
  const u8* const marks = batch.arrays->item<u8>(0);
  const u64* const from = batch.keys;
  Vec<u64> keys(batch.size);
  u64* next = keys.data();
  for (size_t i = 0, size = batch.size; i < size; ++i) {
    *next = from[i];
    next += static_cast<size_t>(wanted(marks[i]));
  }
  keys.resize(static_cast<size_t>(next - keys.data()));
  return keys;
}

template <typename Wanted>
ComponentGaps marked_components(Traversal& edges, detail::EdgeItems& marks, Wanted wanted) {
  return find_components(
      edges.context, edges.graph.info().vertices, edges.edges.size(), [&](const KeySink& sink) {
        const auto give_marked = [&](const EdgeColumns& batch) {
          sink(marked_keys(batch, wanted));
          return false;
        };
        const PassPlan plan{{"finding components"}, {marks.use(Use::To::read)}, give_marked};
        edges.run(plan, {.on_each_rank = true});
      });
}

}  // namespace

u64 detail::connect_edges(Traversal& edges, EdgeItems& marks, PassPlan plan) {
  std::optional<ComponentGaps> start;
  const Scores scores(edges, std::move(plan));
  if (!marks.array->is_untouched())
    start = marked_components(edges, marks, [](u8 mark) { return mark != 0; });
  Forest forest(scores, std::exchange(start, {}));
  if (forest.size() > 0) mark_keys(edges, *forest.sorted_keys(), marks, 1);
  return forest.size();
}

// Contracting edges makes no other edge a bridge, and leaves each bridge one. So only the
// candidates that run between the components of all the other edges need to be looked at.
std::unique_ptr<SortedKeys> bridges_among(Traversal& edges, const EdgeArray<u8>& marks,
                                          u8 candidates) {
  const u64 vertices = edges.graph.info().vertices;
  Context& context = edges.context;
  std::unique_ptr<Sorter<Pair>> contracted;
  {
    const ComponentGaps gaps = marked_components(
        edges, marks.data(), [candidates](u8 own) { return (own & candidates) == 0; });
    const auto collect = [&](const EdgeColumns& batch) {
      constexpr size_t kAhead = 32;
      const Vec<u64> keys =
          marked_keys(batch, [candidates](u8 own) { return (own & candidates) != 0; });
      const Bound sources = batch.arrays[1];
      const Bound targets = batch.arrays[2];
      Vec<Pair> records;
      for (size_t i = 0; i < keys.size(); ++i) {
        if (i + kAhead < keys.size())
          __builtin_prefetch(targets.item<u32>(target_of(keys[i + kAhead])));
        const Vertex a = source_of(keys[i]) - *sources.item<u32>(source_of(keys[i]));
        const Vertex b = target_of(keys[i]) - *targets.item<u32>(target_of(keys[i]));
        if (a != b) records.push_back(Pair::of(edge_key(a, b), keys[i]));
      }
      if (!records.empty()) contracted->add(records);
      return false;
    };
    PassPlan plan{{"contracting cycles"},
                  {marks.reading().use, gaps.at_source().use, gaps.at_target().use},
                  collect};
    contracted = std::make_unique<Sorter<Pair>>(
        context, std::max(edges.spare_memory(plan) / 2, Sorter<Pair>::kLeastBytes),
        edges.edges.size());
    edges.run(std::move(plan), {.on_each_rank = true});
  }

  Sorter<u64> found(context, std::max(available_memory(context) / 8, Sorter<u64>::kLeastBytes),
                    std::min(contracted->size(), vertices));
  SorterFeed<u64> feed(found);
  find_bridges(context, vertices, std::move(contracted), [&](u64 key) { feed.add(key); });
  feed.flush();
  return std::make_unique<SortedKeys>(context, found);
}

u64 EdgePasses::mark_bridges(const EdgeArray<u8>& marks, u8 candidates, u8 mark) const {
  const auto keys = bridges_among(*edges_, marks, candidates);
  if (keys->size() > 0) mark_keys(*edges_, *keys, marks.data(), mark);
  return keys->size();
}

}  // namespace slim
