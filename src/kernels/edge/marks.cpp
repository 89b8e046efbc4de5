#include "kernels/edge/marks.hpp"

namespace slim {

void mark_keys(Traversal& edges, const SortedKeys& keys, detail::EdgeItems& marks, u8 mark) {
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
  const auto set = [&](Item& item) {
    const EdgeBlock& block = item.block;
    edges.edges.read(std::exchange(item.task, {}), item.bytes, item.block);
    if (marks.tiled) item.order.arrange(stripes, block.keys);
    const Use use = marks.use(Use::To::update);
    auto* const values =
        static_cast<u8*>(item.order.fetch(use, block.first, block.size(), item.bytes));
    keys.flag(block.keys, values, mark);
    item.order.put(use, block.first, block.size(), values);
  };
  pipeline<Item>(edges.context, next, {{Step<Item>::parallel, set}});
}

}  // namespace slim
