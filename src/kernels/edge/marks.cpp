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

void detail::run_marked_pass(Traversal& edges, PassPlan plan) {
  plan.loop = [uses = plan.uses.size(), loop = std::move(plan.loop)](const EdgeColumns& batch) {
    const u8* const marks = batch.arrays->item<u8>(0);
    Vec<u32> indices(batch.size);
    u32* next = indices.data();
    for (u32 i = 0, size = static_cast<u32>(batch.size); i < size; ++i) {
      *next = i;
      next += static_cast<size_t>(marks[i] != 0);
    }
    indices.resize(static_cast<size_t>(next - indices.data()));
    const auto compact = [&indices]<typename T>(const T* column) {
      Vec<T> values(column != nullptr ? indices.size() : 0);
      std::ranges::transform(std::span(indices).first(values.size()), values.data(),
                             [column](u32 index) { return column[index]; });
      return values;
    };
    const Vec<u64> keys = compact(batch.keys);
    const Vec<u8> own_marks = compact(marks);
    const Vec<double> weights = compact(batch.weights_known ? batch.weights : nullptr);
    const Vec<double> strengths = compact(batch.strengths);
    std::vector<Bound> arrays(batch.arrays, batch.arrays + uses);
    arrays[0] = bound_at(own_marks.data(), 0, 0);

    EdgeColumns columns = batch;
    columns.size = keys.size();
    columns.keys = keys.data();
    columns.row_ends = {};
    columns.weights = weights.empty() ? nullptr : weights.data();
    columns.strengths = strengths.empty() ? nullptr : strengths.data();
    columns.arrays = arrays.data();
    return loop(columns);
  };
  edges.run(std::move(plan));
}

}  // namespace slim
