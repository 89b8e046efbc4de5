#include "kernels/subgraph/edge_verdicts.hpp"

#include "store/tables/edge_writer.hpp"

namespace slim {
namespace {

/// Gives the block's edges that are among `keys` the flag `value`.
void flag_listed(const SortedKeys& keys, const EdgeBlock& block, Vec<u8>& flags, u8 value) {
  size_t at = 0;
  SortedKeys::Reader(keys).visit(block.keys.front(), block.keys.back(), [&](u64 key) {
    while (block.keys[at] < key) ++at;
    if (block.keys[at] == key) flags[at] = value;
  });
}

}  // namespace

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

  StoreWriter output(context_);
  output.manifest().vertices = graph_.info().vertices;
  output.manifest().directed = graph_.info().directed;
  output.manifest().weights = graph_.info().weights;
  EdgeWriter writer(output);
  writer.rewrite(edges_of(context_, graph_), "removing edges", [&](EdgeBlock& block) {
    Vec<u8> gone(block.size());
    for (size_t i = 0; i < block.size(); ++i) {
      const u64 key = block.keys[i];
      gone[i] = stripped_.test(source_of(key)) || stripped_.test(target_of(key)) ? 1 : 0;
    }
    flag_listed(removed, block, gone, 1);
    flag_listed(pinned, block, gone, 0);
    block.remove(gone.data());
  });
  writer.finish();
  return output.finish();
}

}  // namespace slim
