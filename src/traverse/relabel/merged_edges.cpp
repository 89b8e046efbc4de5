#include "traverse/relabel/merged_edges.hpp"

#include <algorithm>

#include "store/tables/edge_writer.hpp"
#include "system/progress.hpp"
#include "traverse/relabel/edge_sorter.hpp"
#include "traverse/scan.hpp"

namespace slim {

EdgeTable reverse_edges(Context& context, const Store& store, const EdgeReals* whole) {
  const EdgeTable edges = edges_of(context, store);
  EdgeSorter sorter(context, available_memory(context), true, edges.table().weighted,
                    edges.table().has_factors || whole != nullptr, edges.size());
  scan_edges(context, edges, "reversing edges", [&](EdgeBlock& block) {
    if (whole != nullptr) whole->get(block, block.factors);
    for (u64& key : block.keys) key = reversed(key);
    sorter.add(block);
  });
  sorter.finish();

  const std::string name = "reversed";
  StoreWriter result(context, StoreShape{store.info().vertices, false, store.info().weights});
  EdgeWriter writer(result, name);
  Phase phase(context, "sorting reversed edges", edges.size());
  writer.write_all([&](EdgeBlock& block) { return sorter.read(block); },
                   [&](EdgeBlock& block) { phase.advance(block.size()); });
  writer.finish();
  return {result.finish(), name};
}

MergedEdges::MergedEdges(const std::vector<EdgeTable>& tables, const EdgeReals* whole) {
  for (const EdgeTable& table : tables) {
    inputs_.emplace_back(Input{EdgeCursor(table), std::exchange(whole, nullptr)}).next_block();
  }
}

void MergedEdges::Input::next_block() {
  at = 0;
  if (cursor.next(block) && whole != nullptr) whole->get(block, block.factors);
}

bool MergedEdges::next(EdgeBlock& out, size_t most) {
  out.clear();
  while (out.size() < most) {
    Input& least = *std::min_element(inputs_.begin(), inputs_.end(),
                                     [](auto& a, auto& b) { return a.head() < b.head(); });
    if (least.at == least.block.size()) break;
    u64 next_least = ~u64{0};
    for (const Input& other : inputs_) {
      if (&other != &least) next_least = std::min(next_least, other.head());
    }
    const u64* keys = least.block.keys.data();
    const size_t limit = std::min(least.block.size(), least.at + most - out.size());
    const auto end =
        static_cast<size_t>(std::upper_bound(keys + least.at, keys + limit, next_least) - keys);
    out.append(least.block, least.at, end);
    least.at = end;
    if (end == least.block.size()) least.next_block();
  }
  return out.size() > 0;
}

}  // namespace slim
