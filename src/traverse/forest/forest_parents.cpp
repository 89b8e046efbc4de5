// Rooting a forest in any budget.
//
// On the way down, each range of the vertices contracts as many of its edges as it can and hands
// the others on, as in components.hpp. Contracting an edge does not change which end of another is
// the child. So on the way up, a range learns the directions of the edges that it handed on, and
// works out those of its own: an inside tree has one edge to a lower vertex at most, and at most
// one member that is already known to be a child.
#include <algorithm>

#include "external/gather.hpp"
#include "system/progress.hpp"
#include "traverse/forest/disjoint_sets.hpp"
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

  /// Takes off the highest leaf again and again, which leaves each tree its root or its least
  /// vertex.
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

  /// Hangs the member's tree from a lower vertex, unless the tree has a root.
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

/// The edges that came to one range, in their order.
struct Level {
  struct Edge {
    Vertex a;
    Vertex b;
    u32 handed_on;
  };
  u64 first;
  u64 end;
  Spool edges;

  template <typename Visit>
  void for_each(Visit visit) {
    for (edges.rewind(); !edges.at_end();) visit(edges.get<Edge>());
  }
};

/// For each of the level's edges, whether `a` is the child, given the same for those handed on.
Spool directions_at(Context& context, Level& level, Spool below, u64 spool_bytes) {
  Spool directions(context, spool_bytes);
  InsideTrees trees(context, level.first, level.end);
  below.rewind();
  level.for_each([&](const Level::Edge& edge) {
    if (edge.handed_on != 0) {
      const Vertex child = below.get<bool>() ? edge.a : edge.b;
      if (trees.has(child)) trees.make_root(child);
    } else if (trees.has(edge.a) && trees.has(edge.b)) {
      trees.add(edge.a, edge.b);
    }
  });
  trees.peel();
  if (level.first > 0) {
    level.for_each([&](const Level::Edge& edge) {
      const auto [low, high] = std::minmax(edge.a, edge.b);
      if (edge.handed_on == 0 && !trees.has(low)) trees.attach(high, low);
    });
  }
  below.rewind();
  level.for_each([&](const Level::Edge& edge) {
    directions.put(edge.handed_on != 0 ? below.get<bool>()
                   : trees.has(edge.a) ? trees.is_parent(edge.b, edge.a)
                                       : !trees.is_parent(edge.a, edge.b));
  });
  return directions;
}

}  // namespace

VertexArray<u32> Forest::parent_gaps() {
  const u64 width =
      std::max<u64>(budget_of(context_).array_room() / 4 * 3 / sizeof(InsideTrees::Member), 2);
  const u64 spool_bytes = std::min(size_ * sizeof(Level::Edge),
                                   available_memory(context_) / 8 / (vertices_ / width + 4));
  const auto file = std::make_shared<ScratchFile>(context_);
  std::vector<Level> levels;
  Spool pending(context_, spool_bytes);
  for_each([&](u64 key, u64) { pending.put(key); });
  for (u64 end = vertices_; end > 0; check_cancelled(context_)) {
    Level& level =
        levels.emplace_back(Level{end - std::min(end, width), end, {context_, file, spool_bytes}});
    DisjointSets sets(context_, level.first > 0 ? end - level.first : 0, kRooting);
    sets.move_to(level.first);
    Spool in = std::exchange(pending, Spool(context_, spool_bytes));
    end = 0;
    for (in.rewind(); !in.at_end();) {
      const auto key = in.get<u64>();
      u32 a = source_of(key);
      u32 b = target_of(key);
      const bool handed_on = level.first > 0 && sets.unite(a, b) == DisjointSets::Union::outside;
      level.edges.put(Level::Edge{source_of(key), target_of(key), handed_on});
      if (!handed_on) continue;
      pending.put(edge_key(a, b));
      end = std::max<u64>(end, u64{std::max(a, b)} + 1);
    }
  }

  Spool directions = std::move(pending);
  for (size_t i = levels.size(); i-- > 0; check_cancelled(context_)) {
    directions = directions_at(context_, levels[i], std::move(directions), spool_bytes);
  }
  levels.clear();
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
