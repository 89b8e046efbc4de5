#include "store/tables/summary.hpp"

#include <array>

#include "store/tables/edge_writer.hpp"
#include "store/tables/values.hpp"
#include "system/progress.hpp"
#include "system/runtime.hpp"

namespace slim {
namespace {

constexpr u64 kNoKey = ~u64{0};

[[noreturn]] void fail_summary(const Store& store) {
  fail_damaged((store.data().folder / kManifestFile).string(),
               "the summary's tables do not give the graph that it records");
}

/// `members` has the key (supervertex, vertex) for each vertex but the least of its supervertex.
template <typename Visit>
void for_each_member(SortedKeys::Reader& members, Vertex supervertex, Visit visit) {
  visit(supervertex);
  members.visit(edge_key(supervertex, 0), edge_key(supervertex, kNoVertex),
                [&](u64 key) { visit(target_of(key)); });
}

SortedKeys sort_members(Context& context, u64 vertices,
                        const std::function<Vertex(Vertex)>& supervertex_of) {
  Sorter<u64> sorter(context, available_memory(context), vertices);
  SorterFeed<u64> feed(sorter);
  for (Vertex vertex = 0; vertex < vertices; ++vertex) {
    const Vertex supervertex = supervertex_of(vertex);
    if (supervertex != vertex) feed.add(edge_key(supervertex, vertex));
  }
  feed.flush();
  // Holds back the minimum for two later sorters, so that the keys cannot take all the memory.
  const Reservation spare(context, std::min(available_memory(context), kExpansionBytes), "sorting");
  return {context, sorter};
}

/// Merges three ascending series of keys, and gives those that occur in one or in all three. For a
/// valid summary these are its edges: the covered pairs that are not removals, and the additions.
class OddKeys {
 public:
  explicit OddKeys(std::array<NextKey, 3> series) : series_(std::move(series)) {
    for (size_t i = 0; i < series_.size(); ++i) advance(i);
  }

  /// `kNoKey` after the last.
  u64 next() {
    for (;;) {
      const u64 key = std::min({heads_[0], heads_[1], heads_[2]});
      if (key == kNoKey) return key;
      bool odd = false;
      for (size_t i = 0; i < series_.size(); ++i) {
        for (; heads_[i] == key; advance(i)) odd = !odd;
      }
      if (odd) return key;
    }
  }

 private:
  void advance(size_t index) {
    if (!series_[index](heads_[index])) heads_[index] = kNoKey;
  }

  std::array<NextKey, 3> series_;
  std::array<u64, 3> heads_{};
};

}  // namespace

Store expand_summary(Context& context, const Store& store, const SummaryInfo& summary) {
  for (const auto& name : {kSuperedgeTable, kAdditionTable, kRemovalTable}) {
    if (manifest_of(store).table(name).kind != Table::Kind::edges) fail_summary(store);
  }
  const EdgeTable removals(store, kRemovalTable);
  const u64 vertices = store.info().vertices;
  const auto covered =
      covered_pairs(context, vertices, supervertex_reader(store), keys_of({store, kSuperedgeTable}),
                    summary.edges + removals.size());
  if (!covered) fail_summary(store);
  SortedCursor<u64> pairs(*covered);
  const NextKey next_pair = [&pairs](u64& key) {
    if (pairs.done()) return false;
    key = pairs.take();
    return true;
  };
  OddKeys edges({next_pair, keys_of({store, kAdditionTable}), keys_of(removals)});

  StoreWriter expanded(context, StoreShape{vertices});
  EdgeWriter writer(expanded);
  Phase phase(context, "expanding the summary", summary.edges);
  writer.write_all([&](EdgeBlock& block) {
    while (block.size() < kMaxBlockItems) {
      const u64 key = edges.next();
      if (key == kNoKey) break;
      if (source_of(key) >= target_of(key)) fail_summary(store);
      block.keys.push_back(key);
    }
    phase.advance(block.size());
    return block.size() > 0;
  });
  writer.finish();
  const Table& table = expanded.manifest().table(kEdgeTable);
  if (table.count() != summary.edges || table.digest() != summary.digest) fail_summary(store);
  return expanded.finish();
}

NextKey keys_of(const EdgeTable& table) {
  return [cursor = EdgeCursor(table), block = EdgeBlock(), at = size_t{0}](u64& key) mutable {
    if (at == block.size()) {
      at = 0;
      if (!cursor.next(block)) return false;
    }
    key = block.keys[at++];
    return true;
  };
}

// Two joins with the members: the first replaces a superedge's lower end, and the second, after a
// sort, its upper end.
std::unique_ptr<Sorter<u64>> covered_pairs(Context& context, u64 vertices,
                                           const std::function<Vertex(Vertex)>& supervertex_of,
                                           const NextKey& superedges, u64 most) {
  require_memory(context, kExpansionBytes, "expanding a summary");
  const SortedKeys members = sort_members(context, vertices, supervertex_of);
  SortedKeys::Reader outer(members);
  SortedKeys::Reader inner(members);
  Sorter<u64> halves(context, available_memory(context) / 2, most);
  auto pairs = std::make_unique<Sorter<u64>>(context, available_memory(context), most);
  SorterFeed<u64> half_feed(halves);
  SorterFeed<u64> pair_feed(*pairs);
  Phase phase(context, "expanding superedges", 0, "superedges");

  for (u64 key = 0; superedges(key); phase.advance(1)) {
    const Vertex upper = target_of(key);
    for_each_member(outer, source_of(key), [&](Vertex a) {
      if (source_of(key) != upper) return half_feed.add(edge_key(upper, a));
      if (pairs->size() > most) return;
      for_each_member(inner, upper, [&](Vertex b) {
        if (a < b) pair_feed.add(edge_key(a, b));
      });
    });
    if (halves.size() + pairs->size() > most) return nullptr;
  }
  half_feed.flush();
  halves.finish();
  for (SortedCursor<u64> cursor(halves); !cursor.done();) {
    const u64 key = cursor.take();
    for_each_member(outer, source_of(key),
                    [&](Vertex b) { pair_feed.add(pair_key(target_of(key), b)); });
    if (pairs->size() > most) return nullptr;
  }
  pair_feed.flush();
  pairs->finish();
  return pairs;
}

std::function<Vertex(Vertex)> supervertex_reader(const Store& store) {
  const Table& table = manifest_of(store).table(kSupervertexTable);
  if (store.info().vertices > 0 && (table.shards.empty() || table.kind != Table::Kind::values)) {
    fail_summary(store);
  }
  return [store, values = std::make_shared<ValueCursor>(store, kSupervertexTable)](Vertex vertex) {
    const double below = values->next();
    if (below >= 0 && below <= vertex) return vertex - static_cast<Vertex>(below);
    fail_summary(store);
  };
}

EdgeTable edges_of(Context& context, const Store& store) {
  auto& expansions = context.runtime().expansions;
  const auto& summary = manifest_of(store).summary;
  if (!summary) return {store, kEdgeTable};
  std::erase_if(expansions, [](const auto& entry) { return entry.first.expired(); });
  const std::weak_ptr<StoreData> key = store.data().weak_from_this();
  if (!expansions.contains(key)) expansions.emplace(key, expand_summary(context, store, *summary));
  return {expansions.at(key), kEdgeTable};
}

}  // namespace slim
