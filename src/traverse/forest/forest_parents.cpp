// Rooting a forest in any budget.
//
// On the way down, each range of the vertices contracts as many of its edges as it can and forwards
// the others, as in components.hpp. Contracting an edge does not change which end of another is the
// child. So on the way up, a range learns the directions of the edges that it forwarded, and works
// out those of its own: an inside tree has one edge to a lower vertex at most, and at most one
// member that is already known to be a child.
#include <algorithm>

#include "external/gather.hpp"
#include "system/progress.hpp"
#include "traverse/forest/spanning_forest.hpp"

namespace slim {
namespace {

constexpr std::string_view kRooting = "rooting a forest";

/// The trees inside one range. A vertex keeps only its degree and the XOR of its neighbours, which
/// is its parent once its children have been taken off.
class InsideTrees {
 public:
  struct Member {
    u32 degree;
    Vertex other;
  };

  InsideTrees(Context& context, u64 first, u64 end)
      : first_(first), members_(context, end - first, kRooting) {}

  [[nodiscard]] bool has(Vertex vertex) const { return vertex >= first_; }

  void add(Vertex a, Vertex b) {
    ++at(a).degree;
    ++at(b).degree;
    at(a).other ^= b;
    at(b).other ^= a;
  }
  /// The vertex has a parent outside its tree.
  void make_root(Vertex vertex) { at(vertex).degree |= kRoot; }

  /// Repeatedly removes the highest leaf, which leaves each tree its root or its least vertex.
  void peel() {
    for (u64 next = first_ + members_.size(); next-- > first_;) {
      for (auto leaf = static_cast<Vertex>(next); leaf >= next && at(leaf).degree == 1;
           leaf = at(leaf).other) {
        at(leaf).degree = kChild;
        --at(at(leaf).other).degree;
        at(at(leaf).other).other ^= leaf;
      }
    }
  }

  /// Makes a lower vertex the parent of the member's tree, unless the tree has a root.
  void attach(Vertex member, Vertex lower) {
    Vertex top = member;
    while (at(top).degree == kChild) top = at(top).other;
    if (at(top).degree == kRoot) return;
    for (Vertex parent = lower; parent != top; std::swap(parent, member)) {
      std::swap(at(member).other, parent);
      at(member).degree = kChild;
    }
  }

  [[nodiscard]] bool is_parent(Vertex parent, Vertex member) const {
    return at(member).degree == kChild && at(member).other == parent;
  }

 private:
  static constexpr u32 kRoot = 1U << 31;
  static constexpr u32 kChild = ~u32{0};

  [[nodiscard]] Member& at(Vertex vertex) const { return members_[vertex - first_]; }

  u64 first_;
  Buffer<Member> members_;
};

/// For each of the range's edges, whether `a` is the child, given the same for forwarded edges.
Spool directions_at(Context& context, ContractedRange& range, Spool below, u64 spool_bytes) {
  using enum DisjointSets::Union;
  Spool directions(context, spool_bytes);
  InsideTrees trees(context, range.first, range.end);
  below.rewind();
  range.for_each([&](const ContractedRange::Edge& edge) {
    if (edge.role == outside) {
      const Vertex child = below.get<bool>() ? edge.a : edge.b;
      if (trees.has(child)) trees.make_root(child);
    } else if (trees.has(edge.a) && trees.has(edge.b)) {
      trees.add(edge.a, edge.b);
    }
  });
  trees.peel();
  if (range.first > 0) {
    range.for_each([&](const ContractedRange::Edge& edge) {
      const auto [low, high] = std::minmax(edge.a, edge.b);
      if (edge.role != outside && !trees.has(low)) trees.attach(high, low);
    });
  }
  below.rewind();
  range.for_each([&](const ContractedRange::Edge& edge) {
    directions.put(edge.role == outside ? below.get<bool>()
                   : trees.has(edge.a)  ? trees.is_parent(edge.b, edge.a)
                                        : !trees.is_parent(edge.a, edge.b));
  });
  return directions;
}

}  // namespace

VertexArray<u32> Forest::parent_gaps() {
  const u64 width =
      std::max<u64>(budget_of(context_).array_room() / 4 * 3 / sizeof(InsideTrees::Member), 2);
  const u64 spool_bytes = std::min(size_ * sizeof(ContractedRange::Edge),
                                   available_memory(context_) / 8 / (vertices_ / width + 4));
  Spool pending(context_, spool_bytes);
  for_each([&](u64 key, u64) { pending.put(key); });
  auto ranges = contract_ranges(context_, vertices_, width, pending, spool_bytes, true, kRooting);
  Spool directions = std::move(pending);
  for (size_t i = ranges.size(); i-- > 0; check_cancelled(context_)) {
    directions = directions_at(context_, ranges[i], std::move(directions), spool_bytes);
  }
  ranges.clear();
  VertexArray<u32> gaps(context_, vertices_);
  Scatter<u32> scatter(context_, gaps, available_memory(context_), size_);
  directions.rewind();
  const auto set_parents = [&](auto add) {
    for_each([&](u64 key, u64) {
      if (!directions.get<bool>()) key = reversed(key);
      add(source_of(key), source_of(key) - target_of(key));
    });
  };
  scatter.adding(set_parents, true);
  scatter.finish();
  return gaps;
}

}  // namespace slim
