#include "traverse/forest/bridges.hpp"

#include <algorithm>

#include "slim/random.hpp"
#include "slim/store.hpp"
#include "system/progress.hpp"
#include "traverse/forest/components.hpp"

namespace slim {
namespace bridges {
namespace {

constexpr std::string_view kPurpose = "finding bridges";
using Union = DisjointSets::Union;

/// The trees of one range, each of which has at most one edge to a lower vertex. Peeling the leaves
/// passes the labels up to their parents.
class Trees {
 public:
  struct Member {
    u64 label;
    u32 degree;
    Vertex neighbours;  ///< Their XOR, which is the parent once the children are gone.
  };

  Trees(Context& context, const ContractedRange& range)
      : first_(range.first), members_(context, range.end - range.first, kPurpose) {}

  void add_edge(Vertex member, Vertex other) {
    if (member < first_) return;
    ++at(member).degree;
    at(member).neighbours ^= other;
  }

  void add_label(Vertex member, u64 label) {
    if (member >= first_) at(member).label ^= label;
  }

  /// Removes the vertex if it is a leaf, and then each ancestor that becomes one.
  void peel(Vertex leaf) {
    while (leaf >= first_ && at(leaf).degree == 1) {
      at(leaf).degree = kPeeled;
      const Vertex parent = at(leaf).neighbours;
      if (parent < first_) return;
      --at(parent).degree;
      at(parent).neighbours ^= leaf;
      at(parent).label ^= at(leaf).label;
      leaf = parent;
    }
  }

  /// Once all is peeled.
  [[nodiscard]] u64 label_between(Vertex a, Vertex b) const {
    const bool a_is_child = a >= first_ && at(a).degree == kPeeled && at(a).neighbours == b;
    return at(a_is_child ? a : b).label;
  }

 private:
  static constexpr u32 kPeeled = ~u32{0};

  [[nodiscard]] Member& at(Vertex vertex) const { return members_[vertex - first_]; }

  u64 first_;
  Buffer<Member> members_;
};

/// The label of each of the range's edges, given those of the edges that it forwarded.
Spool labels_of(Context& context, ContractedRange& range, Spool forwarded, u64 spool_bytes) {
  const auto for_each_with_label = [&](auto visit) {
    const Random random(range.first, 0);
    u64 cycles = 0;
    forwarded.rewind();
    range.for_each([&](const ContractedRange::Edge& edge) {
      visit(edge, edge.role == Union::outside ? forwarded.get<u64>()
                  : edge.role == Union::same  ? random.bits(cycles++)
                                              : 0);
    });
  };
  Spool labels(context, spool_bytes);
  Trees trees(context, range);
  for_each_with_label([&](const ContractedRange::Edge& edge, u64 label) {
    if (edge.role == Union::joined) {
      trees.add_edge(edge.a, edge.b);
      trees.add_edge(edge.b, edge.a);
    } else {
      trees.add_label(edge.a, label);
      trees.add_label(edge.b, label);
    }
  });
  range.for_each([&](const ContractedRange::Edge& edge) {
    trees.peel(edge.a);
    trees.peel(edge.b);
  });
  for_each_with_label([&](const ContractedRange::Edge& edge, u64 label) {
    labels.put(edge.role == Union::joined ? trees.label_between(edge.a, edge.b) : label);
  });
  return labels;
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
    return std::min(
        {count * sizeof(ContractedRange::Edge), kMiB, available_memory(context) / 8 / spools});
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
  auto ranges = contract_ranges(context, vertices, width, pending, bytes, false, bridges::kPurpose);
  Spool labels = std::move(pending);
  for (; !ranges.empty(); ranges.pop_back()) {
    check_cancelled(context);
    labels = labels_of(context, ranges.back(), std::move(labels), bytes);
  }
  labels.rewind();
  for (names.rewind(); !names.at_end();) {
    const auto name = names.get<u64>();
    if (labels.get<u64>() == 0) found(name);
  }
}

}  // namespace slim
