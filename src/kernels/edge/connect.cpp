// Marking further edges until the marked ones have the graph's components.
#include <algorithm>

#include "external/sorted_keys.hpp"
#include "traverse/forest/spanning_forest.hpp"

namespace slim {
namespace {

/// The components of the marked edges; nothing if none is marked.
std::optional<ComponentGaps> marked_components(Traversal& edges, detail::EdgeItems& marks) {
  if (marks.array->is_untouched()) return std::nullopt;
  return find_components(
      edges.context, edges.graph.info().vertices, edges.edges.size(), [&](const KeySink& sink) {
        const auto give_marked = [&](const EdgeColumns& batch) {
          const u8* const marked = batch.arrays->item<u8>(0);
          Vec<u64> keys(batch.size);
          size_t count = 0;
          for (size_t i = 0; i < batch.size; ++i) {
            keys[count] = batch.keys[i];
            count += static_cast<size_t>(marked[i] != 0);
          }
          sink(std::span(keys).first(count));
          return false;
        };
        const PassPlan plan{{"finding components"}, {marks.use(Use::To::read)}, give_marked};
        edges.run(plan, {.on_each_rank = true});
      });
}

/// Reads only the blocks that hold any of the keys.
void mark_keys(Traversal& edges, const SortedKeys& keys, detail::EdgeItems& marks) {
  struct Item {
    EdgeTask task;
    Vec<u8> bytes;
    EdgeBlock block;
    TileOrder order;
  };
  const Array::Pin pin = marks.array->pin();
  const Stripes stripes(edges.context, edges.graph.info().vertices);
  EdgeTasks tasks(edges.edges);
  SortedKeys::Reader reader(keys);
  const auto next = [&](Item& item) {
    while (tasks.next(item.task)) {
      const BlockEntry& entry = item.task.file->index()[item.task.begin];
      if (reader.has_any(entry.first, entry.last)) return true;
    }
    return false;
  };
  const auto mark = [&](Item& item) {
    const EdgeBlock& block = item.block;
    edges.edges.read(std::exchange(item.task, {}), item.bytes, item.block);
    if (marks.tiled) item.order.arrange(stripes, block.keys);
    const Use use = marks.use(Use::To::update);
    auto* const values =
        static_cast<u8*>(item.order.fetch(use, block.first, block.size(), item.bytes));
    keys.flag(block.keys, values, 1);
    item.order.put(use, block.first, block.size(), values);
  };
  pipeline<Item>(edges.context, next, {{Step<Item>::parallel, mark}});
}

}  // namespace

u64 detail::connect_edges(Traversal& edges, EdgeItems& marks, PassPlan plan) {
  Forest forest(Scores(edges, std::move(plan)), marked_components(edges, marks));
  if (forest.size() > 0) mark_keys(edges, *forest.sorted_keys(), marks);
  return forest.size();
}

}  // namespace slim
