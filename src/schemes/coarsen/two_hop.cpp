#include "schemes/coarsen/two_hop.hpp"

#include <cmath>

#include "external/gather.hpp"
#include "traverse/both_ends.hpp"

namespace slim::coarsen {
namespace {

struct Favourite {
  u64 best;  ///< The high half of the edge's strength, and then the neighbour plus 1; 0 if there is
             ///< none.
  u64 has_free_neighbour;

  void add(const Favourite& other) {
    best = std::max(best, other.best);
    has_free_neighbour |= other.has_free_neighbour;
  }
};

/// A `pendant` vertex of a bipartite graph is free, and so is just one of its neighbours.
enum Role : u32 { kFree, kPendant, kFixed };

VertexArray<u32> find_roles(const EdgePasses& edges, const VertexArray<float>& sizes,
                            bool bipartite) {
  VertexArray<u32> roles(edges.context(), sizes.size());
  const auto count_free = [](const Edge&, u32& of_source, u32& of_target, float source,
                             float target) {
    of_source += u32{target < kFrozen};
    of_target += u32{source < kFrozen};
  };
  if (bipartite) {
    update_both_ends(
        edges, {.name = "counting free neighbours"}, roles, count_free,
        [](u32& own, u32 more) { own += more; }, sizes.at_source(), sizes.at_target());
  }
  for_each_vertex(
      edges.context(),
      [](Vertex, float size, u32& count) {
        count = size >= kFrozen ? kFixed : count == 1 ? kPendant : kFree;
      },
      sizes.reading(), roles.updating());
  return roles;
}

VertexArray<Favourite> find_favourites(const EdgePasses& edges, const VertexArray<u32>& roles) {
  VertexArray<Favourite> favourites(edges.context(), roles.size());
  const auto offer = [](const Edge& edge, Favourite& of_source, Favourite& of_target, u32 source,
                        u32 target) {
    if (source == kPendant && target == kPendant) return;  // It leads to no other of their sides.
    const u32 strength = source_of(std::bit_cast<u64>(std::abs(edge.strength())));
    of_source.add({edge_key(strength, edge.target() + 1), u64{target != kFixed}});
    of_target.add({edge_key(strength, edge.source() + 1), u64{source != kFixed}});
  };
  update_both_ends(
      edges, {.name = "finding strongest neighbours", .strengths = true}, favourites, offer,
      [](Favourite& own, const Favourite& more) { own.add(more); }, roles.at_source(),
      roles.at_target());
  return favourites;
}

/// Calls `fill(add)`, and returns the sums that `add(vertex, amount)` has made.
template <typename Fill>
VertexArray<u32> scattered(Context& context, u64 vertices, Fill fill) {
  VertexArray<u32> sums(context, vertices);
  Scatter<u32> scatter(context, sums, available_memory(context) / 2, vertices);
  scatter.adding(fill, true);
  scatter.finish();
  return sums;
}

}  // namespace

Strays merge_two_hops(const EdgePasses& edges, const VertexArray<float>& sizes,
                      const TwoHopRule& rule, const VertexArray<Vertex>& fates) {
  Context& context = edges.context();
  const u64 vertices = sizes.size();
  ArrayReader<Favourite> favourite_of(
      find_favourites(edges, find_roles(edges, sizes, rule.sources > 0)));
  ArrayReader<u32> members_of(scattered(context, vertices, [&](auto add) {
    ArrayReader<Vertex> fate_of(fates);
    for (Vertex vertex = 0; vertex < vertices; ++vertex) add(fate_of[vertex], 1);
  }));

  // The lone vertices, by: side, kind, favourite; and then by size.
  constexpr u32 kTrapped = 1;
  constexpr u32 kIsolated = 2;
  constexpr u32 kSide = 4;
  Sorter<Pair> lone(context, available_memory(context) / 2, vertices);
  SorterFeed<Pair> feed(lone);
  ArrayReader<float> size_of(sizes);
  for (Vertex vertex = 0; vertex < vertices; ++vertex) {
    if (members_of[vertex] != 1 || size_of[vertex] > rule.limit) continue;
    const Favourite& favourite = favourite_of[vertex];
    const u32 kind = favourite.best == 0                 ? kIsolated
                     : favourite.has_free_neighbour == 0 ? kTrapped
                                                         : 0;
    const u64 key = edge_key((vertex < rule.sources ? kSide : 0) | kind, target_of(favourite.best));
    feed.add(Pair::of(key, edge_key(std::bit_cast<u32>(size_of[vertex]), vertex)));
  }
  feed.flush();
  lone.finish();

  const auto may_merge = [&](u64 key, u64 other) {
    const u32 difference = source_of(key) ^ source_of(other);
    if (rule.lumps_all) return difference < kSide;
    if (difference != 0) return false;
    if ((source_of(key) & kIsolated) != 0) return rule.lumps_isolated;
    return key == other || ((source_of(key) & kTrapped) != 0 && rule.lumps_trapped);
  };
  Strays strays;
  const VertexArray<u32> leaders_plus_one = scattered(context, vertices, [&](auto add) {
    Pair leader = Pair::of(~u64{0}, 0);
    float total = 0;
    for (SortedCursor<Pair> cursor(lone); !cursor.done();) {
      const Pair next = cursor.take();
      const auto size = std::bit_cast<float>(source_of(next.value));
      if (may_merge(next.key, leader.key) && (total += size) <= rule.limit) {
        add(target_of(next.value), target_of(leader.value) + 1);
        continue;
      }
      leader = next;
      total = size;
      strays.trapped += u64{(source_of(next.key) & kTrapped) != 0};
      strays.isolated += u64{(source_of(next.key) & kIsolated) != 0};
    }
  });
  for_each_nonzero_vertex(
      context, [](Vertex, u32 leader, Vertex& fate) { fate = leader != 0 ? leader - 1 : fate; },
      leaders_plus_one.reading(), fates.updating());
  return strays;
}

}  // namespace slim::coarsen
