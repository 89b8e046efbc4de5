#include "schemes/shortcuts/round.hpp"

#include <cmath>

#include "base/fail.hpp"
#include "external/array_cursors.hpp"
#include "external/sorted_keys.hpp"
#include "kernels/vertex/length_graph.hpp"
#include "system/parallel.hpp"

namespace slim::shortcuts {
namespace {

/// What becomes of a vertex in this round.
struct Role {
  static constexpr Vertex kBypassed = kNoVertex;
  static constexpr Vertex kDeadEnd = kNoVertex - 1;  ///< It goes, and no path leads through it.

  Vertex origin;
  Vertex number;  ///< In the next level, or one of those two.

  [[nodiscard]] bool stays() const { return number < kDeadEnd; }
};

/// A spoke is an edge of a bypassed vertex. Its key has that vertex and the other end's new number,
/// and its value the length, with this bit set for an arc that leads in.
constexpr u64 kInward = u64{1} << 63;

/// Fills in the origins of the vertices that stay, and returns how many pairs the others have.
u64 assign_roles(const Level& level, const Choice& choice, u64 count,
                 const VertexArray<Role>& roles, const VertexArray<Origin>& next) {
  const u64 last = choice.chosen.get(static_cast<Vertex>(count - 1));
  ArrayReader<u64> rank_of(choice.ranks);
  ArrayReader<Origin> origin_of(level.origins);
  ArrayEditor<Role> role_of(roles);
  ArrayEditor<Origin> kept(next);
  u64 pairs = 0;
  for (Vertex vertex = 0, number = 0; vertex < level.vertices(); ++vertex) {
    const Origin origin = origin_of[vertex];
    if (const u64 rank = rank_of[vertex]; rank <= last) {
      role_of[vertex] = {origin.vertex, pairs_in(rank) > 0 ? Role::kBypassed : Role::kDeadEnd};
      pairs += pairs_in(rank);
    } else {
      role_of[vertex] = {origin.vertex, number};
      kept[number++] = origin;
    }
  }
  role_of.flush();
  kept.flush();
  return pairs;
}

/// Passes on the edges between vertices that stay, and sets the others aside.
void deal_edges(const EdgePasses& edges, const VertexArray<Role>& roles, Sorter<Pair>& kept,
                Sorter<Pair>& spokes, Exits& exits) {
  constexpr size_t kBatch = 8192;
  struct Pending {
    Vec<Pair> kept;
    Vec<Pair> spokes;
    Vec<Pair> exits;
  };
  const auto flush = [&](Pending& own) {
    kept.add(own.kept);
    spokes.add(own.spokes);
    exits.add(own.exits);
    for (Vec<Pair>* records : {&own.kept, &own.spokes, &own.exits}) records->clear();
  };
  const bool directed = edges.graph().info().directed;
  PerWorker<Pending> pending(edges.context());
  edges.for_each(
      {.name = "removing vertices", .weights = true},
      [&](const Edge& edge, const Role& source, const Role& target) {
        Pending& own = pending.local();
        const u64 length = length_bits(edge.weight());
        if (source.stays() && target.stays()) {
          own.kept.push_back(Pair::of(edge_key(source.number, target.number), length));
        } else {
          const Role& gone = source.stays() ? target : source;
          const Role& other = source.stays() ? source : target;
          const bool inward = directed && source.stays();
          if (!inward) own.exits.push_back(Exits::exit(gone.origin, other.origin, length));
          if (gone.number == Role::kBypassed) {
            own.spokes.push_back(
                Pair::of(edge_key(gone.origin, other.number), length | (inward ? kInward : 0)));
          }
        }
        if (own.kept.size() + own.spokes.size() + own.exits.size() >= kBatch) flush(own);
      },
      roles.at_source(), roles.at_target());
  pending.for_each(flush);
}

void join_neighbours(Sorter<Pair>& spokes, bool directed, Sorter<Pair>& edges) {
  using Ends = std::vector<std::pair<Vertex, double>>;
  spokes.finish();
  SorterFeed<Pair> feed(edges);
  Ends in;
  Ends out;
  for (SortedCursor<Pair> sorted(spokes); !sorted.done();) {
    in.clear();
    out.clear();
    const Vertex centre = source_of(sorted.peek().key);
    while (!sorted.done() && source_of(sorted.peek().key) == centre) {
      const Pair spoke = sorted.take();
      ((spoke.value & kInward) != 0 ? in : out)
          .emplace_back(target_of(spoke.key), length_in(spoke.value & ~kInward));
    }
    for (const auto& [from, first] : directed ? in : out) {
      for (const auto& [to, second] : out) {
        if (directed ? from == to : from >= to) continue;
        if (std::isinf(first + second))
          fail("shortcuts found a path whose lengths add up to infinity; scale the weights");
        feed.add(Pair::of(edge_key(from, to), length_bits(first + second)));
      }
    }
  }
  feed.flush();
}

Store bypass(const EdgePasses& edges, const VertexArray<Role>& roles, u64 vertices, u64 pairs,
             Exits& exits) {
  Context& context = edges.context();
  const StoreInfo& info = edges.graph().info();
  const u64 memory = available_memory(context) / 4;
  Sorter<Pair> next(context, memory, info.edges + pairs);
  {
    Sorter<Pair> spokes(context, memory, std::min(info.edges, 2 * pairs));
    deal_edges(edges, roles, next, spokes, exits);
    join_neighbours(spokes, info.directed, next);
  }
  return graph_of_lengths(context, next, vertices, info.directed);
}

}  // namespace

Level remove_vertices(const Level& level, const EdgePasses& edges, const Choice& choice, u64 count,
                      Exits& exits) {
  Context& context = edges.context();
  Level next{level.graph, {context, level.vertices() - count}, level.rounds};
  const u64 first_exit = exits.end();
  {
    const VertexArray<Role> roles(context, level.vertices());
    const u64 pairs = assign_roles(level, choice, count, roles, next.origins);
    next.graph = bypass(edges, roles, next.origins.size(), pairs, exits);
  }
  next.graph = without_replaced_edges(context, next.graph);
  next.rounds.push_back({first_exit, exits.end()});
  return next;
}

}  // namespace slim::shortcuts
