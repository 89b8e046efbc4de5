#include "kernels/subgraph/edge_verdicts.hpp"

#include "store/tables/edge_writer.hpp"

namespace slim {

EdgeVerdicts::EdgeVerdicts(Context& context, const Store& graph)
    : context_(context), graph_(graph), stripped_(context, graph.info().vertices, "marking edges") {
  const u64 expected = 4 * graph.info().edges;
  pins_.emplace(context, available_memory(context) / 2, expected);
  removals_.emplace(context, available_memory(context), expected);
}

std::optional<Store> EdgeVerdicts::apply() {
  const auto words = stripped_.words();
  if (removals_->size() == 0 && std::all_of(words.begin(), words.end(), std::logical_not())) {
    return std::nullopt;
  }
  const SortedKeys removed(context_, *removals_);
  removals_.reset();
  const SortedKeys pinned(context_, *pins_);
  pins_.reset();

  StoreWriter output(context_, StoreShape::like(graph_.info()));
  EdgeWriter writer(output);
  writer.rewrite(edges_of(context_, graph_), "removing edges", [&](EdgeBlock& block) {
    Vec<u8> gone(block.size());
    for (size_t i = 0; i < block.size(); ++i) {
      const u64 key = block.keys[i];
      gone[i] = stripped_.test(source_of(key)) || stripped_.test(target_of(key)) ? 1 : 0;
    }
    removed.flag(block.keys, gone.data(), 1);
    pinned.flag(block.keys, gone.data(), 0);
    block.remove(gone.data());
  });
  writer.finish();
  return output.finish();
}

}  // namespace slim
