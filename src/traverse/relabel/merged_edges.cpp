#include "traverse/relabel/merged_edges.hpp"

#include <algorithm>

#include "external/sorter.hpp"
#include "store/tables/edge_writer.hpp"
#include "system/progress.hpp"
#include "traverse/scan.hpp"

namespace slim {
namespace {

/// Sorts one value of each edge by the reversed key. Keys are unique, so all such columns of a
/// table come out in the same order.
class ReversedColumn {
 public:
  ReversedColumn(Context& context, u64 memory, u64 edges) : sorter_(context, memory, edges) {}

  template <typename Value>
  void add(const EdgeBlock& block, Value value) {
    Vec<Pair> records(block.size());
    for (size_t i = 0; i < block.size(); ++i) {
      records[i] = Pair::of(reversed(block.keys[i]), std::bit_cast<u64>(value(i)));
    }
    sorter_.add(records);
  }

  void finish() { sorter_.finish(); }

  void read(Vec<u64>& keys, Vec<double>& values) {
    Vec<Pair> records(kMaxBlockItems);
    records.resize(sorter_.read(records));
    keys.clear();
    for (const Pair& record : records) {
      keys.push_back(record.key);
      values.push_back(std::bit_cast<double>(record.value));
    }
  }

 private:
  Sorter<Pair> sorter_;
};

}  // namespace

EdgeTable reverse_edges(Context& context, const Store& store, const Factors* whole) {
  const EdgeTable edges = edges_of(context, store);
  const Table& table = edges.table();
  const bool has_factors = table.has_factors || whole != nullptr;
  const u64 memory = available_memory(context) / (table.weighted && has_factors ? 2 : 1);
  std::optional<Sorter<u64>> keys;
  std::optional<ReversedColumn> weights;
  std::optional<ReversedColumn> factors;
  if (table.weighted) weights.emplace(context, memory, edges.size());
  if (has_factors) factors.emplace(context, memory, edges.size());
  if (!weights && !factors) keys.emplace(context, memory, edges.size());

  scan_edges(context, edges, "reversing edges", [&](EdgeBlock& block) {
    if (whole != nullptr) whole->make_own(block);
    if (weights) weights->add(block, [&](size_t i) { return block.weight(i); });
    if (factors) factors->add(block, [&](size_t i) { return block.factor(i); });
    if (!keys) return;
    for (u64& key : block.keys) key = reversed(key);
    keys->add(block.keys);
  });
  if (keys) keys->finish();
  if (weights) weights->finish();
  if (factors) factors->finish();

  const std::string name = "reversed";
  StoreWriter result(context);
  result.manifest().vertices = store.info().vertices;
  result.manifest().weights = store.info().weights;
  EdgeWriter writer(result, name);
  Phase phase(context, "sorting reversed edges", edges.size());
  writer.write_all([&](EdgeBlock& block) {
    if (weights) weights->read(block.keys, block.weights);
    if (factors) factors->read(block.keys, block.factors);
    if (keys) {
      block.keys.resize(kMaxBlockItems);
      block.keys.resize(keys->read(block.keys));
    }
    phase.advance(block.size());
    return block.size() > 0;
  });
  writer.finish();
  return {result.finish(), name};
}

MergedEdges::MergedEdges(const std::vector<EdgeTable>& tables, const Factors* whole) {
  for (const EdgeTable& table : tables) {
    inputs_.emplace_back(Input{EdgeCursor(table), std::exchange(whole, nullptr)}).next_block();
  }
}

void MergedEdges::Input::next_block() {
  at = 0;
  if (cursor.next(block) && whole != nullptr) whole->make_own(block);
}

bool MergedEdges::next(EdgeBlock& out, size_t most) {
  out.clear();
  while (out.size() < most) {
    Input& least = *std::min_element(inputs_.begin(), inputs_.end(),
                                     [](auto& a, auto& b) { return a.head() < b.head(); });
    if (least.at == least.block.size()) break;
    u64 rival = ~u64{0};
    for (const Input& other : inputs_) {
      if (&other != &least) rival = std::min(rival, other.head());
    }
    const u64* keys = least.block.keys.data();
    const size_t limit = std::min(least.block.size(), least.at + most - out.size());
    const auto end =
        static_cast<size_t>(std::upper_bound(keys + least.at, keys + limit, rival) - keys);
    out.append(least.block, least.at, end);
    least.at = end;
    if (end == least.block.size()) least.next_block();
  }
  return out.size() > 0;
}

}  // namespace slim
