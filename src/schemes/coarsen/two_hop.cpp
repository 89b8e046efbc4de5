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

VertexArray<Favourite> find_favourites(const EdgePasses& edges, const VertexArray<float>& sizes) {
  VertexArray<Favourite> favourites(edges.context(), sizes.size());
  const auto offer = [](const Edge& edge, Favourite& of_source, Favourite& of_target, float source,
                        float target) {
    const u32 strength = source_of(std::bit_cast<u64>(std::abs(edge.strength())));
    of_source.add({edge_key(strength, edge.target() + 1), u64{target < kFrozen}});
    of_target.add({edge_key(strength, edge.source() + 1), u64{source < kFrozen}});
  };
  update_both_ends(
      edges, {.name = "finding strongest neighbours", .strengths = true}, favourites, offer,
      [](Favourite& own, const Favourite& more) { own.add(more); }, sizes.at_source(),
      sizes.at_target());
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

u64 merge_two_hops(const EdgePasses& edges, const VertexArray<float>& sizes, const TwoHopRule& rule,
                   const VertexArray<Vertex>& fates) {
  Context& context = edges.context();
  const u64 vertices = sizes.size();
  ArrayReader<Favourite> favourite_of(find_favourites(edges, sizes));
  ArrayReader<u32> members_of(scattered(context, vertices, [&](auto add) {
    ArrayReader<Vertex> fate_of(fates);
    for (Vertex vertex = 0; vertex < vertices; ++vertex) add(fate_of[vertex], 1);
  }));

  // The lone vertices, by: whether trapped, side, favourite; and then by size.
  constexpr u64 kTrapped = u64{1} << 33;
  Sorter<Pair> lone(context, available_memory(context) / 2, vertices);
  SorterFeed<Pair> feed(lone);
  ArrayReader<float> size_of(sizes);
  for (Vertex vertex = 0; vertex < vertices; ++vertex) {
    if (members_of[vertex] != 1 || size_of[vertex] > rule.limit) continue;
    const Favourite& favourite = favourite_of[vertex];
    const u64 key = (favourite.has_free_neighbour == 0 ? kTrapped : 0) |
                    edge_key(u32{vertex < rule.sources}, target_of(favourite.best));
    feed.add(Pair::of(key, edge_key(std::bit_cast<u32>(size_of[vertex]), vertex)));
  }
  feed.flush();
  lone.finish();

  u64 trapped_groups = 0;
  const VertexArray<u32> leaders_plus_one = scattered(context, vertices, [&](auto add) {
    Pair leader = Pair::of(~u64{0}, 0);
    float total = 0;
    for (SortedCursor<Pair> cursor(lone); !cursor.done();) {
      const Pair next = cursor.take();
      const bool trapped = next.key >= kTrapped;
      const bool alike = trapped && rule.lumps_trapped
                             ? source_of(next.key) == source_of(leader.key)
                             : next.key == leader.key && target_of(next.key) != 0;
      const auto size = std::bit_cast<float>(source_of(next.value));
      if (alike && (total += size) <= rule.limit) {
        add(target_of(next.value), target_of(leader.value) + 1);
        continue;
      }
      leader = next;
      total = size;
      trapped_groups += u64{trapped};
    }
  });
  for_each_nonzero_vertex(
      context, [](Vertex, u32 leader, Vertex& fate) { fate = leader != 0 ? leader - 1 : fate; },
      leaders_plus_one.reading(), fates.updating());
  return trapped_groups;
}

}  // namespace slim::coarsen
