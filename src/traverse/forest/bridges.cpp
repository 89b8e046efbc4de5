#include "traverse/forest/bridges.hpp"

#include <algorithm>

#include "external/spool.hpp"
#include "slim/random.hpp"
#include "slim/store.hpp"
#include "system/progress.hpp"
#include "traverse/forest/disjoint_sets.hpp"

namespace slim {
namespace bridges {
namespace {

constexpr std::string_view kPurpose = "finding bridges";
using Union = DisjointSets::Union;

/// The edges that came to one range of the vertices, in their order.
struct Range {
  struct Edge {
    Vertex a;
    Vertex b;
    Union role;  ///< `joined` in a tree, `same` if it closes a cycle, `outside` if handed on.
  };
  u64 first;
  u64 end;
  Spool edges;

  template <typename Visit>
  void for_each(Visit visit) {
    for (edges.rewind(); !edges.at_end();) visit(edges.get<Edge>());
  }
};

/// The trees of one range, each of which has at most one edge to a lower vertex. Removing the
/// leaves again and again carries the words along them.
class Trees {
 public:
  struct Member {
    u64 word;
    u32 degree;
    Vertex neighbours;  ///< Their XOR, which is the parent once the children are gone.
  };

  Trees(Context& context, const Range& range)
      : first_(range.first), members_(context, range.end - range.first, kPurpose) {}

  void add_edge(Vertex member, Vertex other) {
    if (member < first_) return;
    ++at(member).degree;
    at(member).neighbours ^= other;
  }

  void add_word(Vertex member, u64 word) {
    if (member >= first_) at(member).word ^= word;
  }

  /// Removes the vertex if it is a leaf, and then each ancestor that becomes one.
  void peel(Vertex leaf) {
    while (leaf >= first_ && at(leaf).degree == 1) {
      at(leaf).degree = kPeeled;
      const Vertex parent = at(leaf).neighbours;
      if (parent < first_) return;
      --at(parent).degree;
      at(parent).neighbours ^= leaf;
      at(parent).word ^= at(leaf).word;
      leaf = parent;
    }
  }

  /// Once all is peeled.
  [[nodiscard]] u64 word_between(Vertex a, Vertex b) const {
    const bool a_is_child = a >= first_ && at(a).degree == kPeeled && at(a).neighbours == b;
    return at(a_is_child ? a : b).word;
  }

 private:
  static constexpr u32 kPeeled = ~u32{0};

  [[nodiscard]] Member& at(Vertex vertex) const { return members_[vertex - first_]; }

  u64 first_;
  Buffer<Member> members_;
};

/// The word of each of the range's edges, given those of the edges that it handed on.
Spool words_of(Context& context, Range& range, Spool handed_on, u64 spool_bytes) {
  const auto for_each_with_word = [&](auto visit) {
    const Random random(range.first, 0);
    u64 cycles = 0;
    handed_on.rewind();
    range.for_each([&](const Range::Edge& edge) {
      visit(edge, edge.role == Union::outside ? handed_on.get<u64>()
                  : edge.role == Union::same  ? random.bits(cycles++)
                                              : 0);
    });
  };
  Spool words(context, spool_bytes);
  Trees trees(context, range);
  for_each_with_word([&](const Range::Edge& edge, u64 word) {
    if (edge.role == Union::joined) {
      trees.add_edge(edge.a, edge.b);
      trees.add_edge(edge.b, edge.a);
    } else {
      trees.add_word(edge.a, word);
      trees.add_word(edge.b, word);
    }
  });
  range.for_each([&](const Range::Edge& edge) {
    trees.peel(edge.a);
    trees.peel(edge.b);
  });
  for_each_with_word([&](const Range::Edge& edge, u64 word) {
    words.put(edge.role == Union::joined ? trees.word_between(edge.a, edge.b) : word);
  });
  return words;
}

}  // namespace
}  // namespace bridges

void find_bridges(Context& context, u64 vertices, std::unique_ptr<Sorter<Pair>> edges,
                  const std::function<void(u64)>& found) {
  using namespace bridges;
  edges->finish();
  const u64 count = edges->size();
  if (count == 0) return;
  const Phase phase(context, std::string(bridges::kPurpose), 0);
  const auto spool_bytes = [&](u64 spools) {
    return std::min({count * sizeof(Range::Edge), kMiB, available_memory(context) / 8 / spools});
  };
  Spool pending(context, spool_bytes(2));
  Spool names(context, spool_bytes(2));
  for (SortedCursor<Pair> cursor(*edges); !cursor.done(); cursor.take()) {
    pending.put(cursor.peek().key);
    names.put(cursor.peek().value);
  }
  edges.reset();

  const u64 width =
      std::max<u64>(budget_of(context).array_room() / 4 * 3 / sizeof(Trees::Member), 2);
  const u64 bytes = spool_bytes(vertices / width + 4);
  const auto file = std::make_shared<ScratchFile>(context);
  std::vector<Range> ranges;
  for (u64 end = vertices; end > 0; check_cancelled(context)) {
    Range& range =
        ranges.emplace_back(Range{end - std::min(end, width), end, {context, file, bytes}});
    DisjointSets sets(context, end - range.first, bridges::kPurpose);
    sets.move_to(range.first);
    Spool in = std::exchange(pending, Spool(context, bytes));
    end = 0;
    for (in.rewind(); !in.at_end();) {
      const auto key = in.get<u64>();
      u32 a = source_of(key);
      u32 b = target_of(key);
      const Union role = sets.unite(a, b);
      range.edges.put(Range::Edge{source_of(key), target_of(key), role});
      if (role != Union::outside) continue;
      pending.put(edge_key(a, b));
      end = std::max<u64>(end, u64{std::max(a, b)} + 1);
    }
  }

  Spool words = std::move(pending);
  for (; !ranges.empty(); ranges.pop_back()) {
    check_cancelled(context);
    words = words_of(context, ranges.back(), std::move(words), bytes);
  }
  words.rewind();
  for (names.rewind(); !names.at_end();) {
    const auto name = names.get<u64>();
    if (words.get<u64>() == 0) found(name);
  }
}

}  // namespace slim
