// Luby's method, for a few steps: a candidate is chosen when none of its neighbours comes before
// it.
#include "schemes/shortcuts/choice.hpp"

#include "external/array_cursors.hpp"
#include "external/sorted_keys.hpp"

namespace slim::shortcuts {
namespace {

// From the top, a rank has a bit that is set until the vertex is chosen, 16 for its pairs, 15
// random ones, and its number.
constexpr u64 kUndecided = u64{1} << 63;
constexpr u64 kStays = ~u64{0};

VertexArray<u64> rank_vertices(const EdgePasses& edges, const VertexArray<Origin>& origins,
                               Random random) {
  const bool directed = edges.graph().info().directed;
  VertexArray<u64> ranks(edges.context(), origins.size());
  for_each_vertex(
      edges.context(),
      [&](Vertex vertex, const Origin& origin, u32 out, u32 in, u64& rank) {
        const u64 pairs = directed ? u64{out} * in : (u64{out} * out - out) / 2;
        rank = origin.spared != 0 || pairs > kMostPairs
                   ? kStays
                   : kUndecided | pairs << 47 | random.bits(vertex) >> 49 << 32 | vertex;
      },
      origins.reading(), edges.out_degrees().reading(), edges.in_degrees().reading(),
      ranks.updating());
  return ranks;
}

/// Among the vertices that may go.
u64 median_pairs(const VertexArray<u64>& ranks) {
  std::vector<u32> counts(kMostPairs + 1);
  u64 total = 0;
  ArrayReader<u64> rank_of(ranks);
  for (u64 vertex = 0; vertex < ranks.size(); ++vertex) {
    if (rank_of[vertex] == kStays) continue;
    ++counts[pairs_in(rank_of[vertex])];
    ++total;
  }
  u64 pairs = 0;
  for (u64 seen = counts[0]; 2 * seen < total;) seen += counts[++pairs];
  return pairs;
}

/// Returns how many vertices are still undecided.
u64 take_step(const EdgePasses& edges, const VertexArray<u64>& ranks) {
  using Rivals = std::array<u32, 2>;  // The chosen neighbours, and the undecided that come first.
  const VertexArray<Rivals> rivals(edges.context(), ranks.size());
  edges.for_each(
      {"choosing vertices"},
      [](const Edge&, u64 source, u64 target, Sum<Rivals> at_source, Sum<Rivals> at_target) {
        if (std::max(source, target) == kStays) return;
        const Rivals rival = std::min(source, target) < kUndecided ? Rivals{1, 0} : Rivals{0, 1};
        (source < target ? at_target : at_source) += rival;
      },
      ranks.at_source(), ranks.at_target(), rivals.sum_at_source(), rivals.sum_at_target());
  return for_each_vertex(
      edges.context(),
      [](Vertex, const Rivals& own, u64& rank) {
        if (own[0] > 0) rank = kStays;
        if (own[1] == 0 && rank != kStays) rank &= ~kUndecided;
        return u64{rank >= kUndecided && rank != kStays};
      },
      rivals.reading(), ranks.updating());
}

}  // namespace

Choice choose_vertices(const EdgePasses& edges, const VertexArray<Origin>& origins, Random random) {
  constexpr int kSteps = 5;
  constexpr u64 kPairsPerEdge = 8;  // Bounds the sort of a round's shortcuts.
  Context& context = edges.context();
  const VertexArray<u64> ranks = rank_vertices(edges, origins, random);
  for_each_vertex(
      context,
      [most = median_pairs(ranks)](Vertex, u64& rank) {
        if (pairs_in(rank) > most) rank = kStays;
      },
      ranks.updating());
  for (int step = 0; step < kSteps && take_step(edges, ranks) > 0;) ++step;

  Sorter<u64> sorter(context, available_memory(context) / 2, ranks.size());
  SorterFeed<u64> feed(sorter);
  ArrayReader<u64> rank_of(ranks);
  for (u64 vertex = 0; vertex < ranks.size(); ++vertex) {
    if (rank_of[vertex] < kUndecided) feed.add(rank_of[vertex]);
  }
  feed.flush();
  sorter.finish();

  Choice choice{ranks, {context, sorter.size()}};
  ArrayEditor<u64> chosen(choice.chosen);
  const u64 most = kPairsPerEdge * edges.graph().info().edges + kMostPairs;
  u64 pairs = 0;
  for (SortedCursor<u64> sorted(sorter); !sorted.done(); sorted.take()) {
    pairs += pairs_in(sorted.peek());
    if (pairs > most) break;
    chosen[choice.count++] = sorted.peek();
  }
  chosen.flush();
  return choice;
}

}  // namespace slim::shortcuts
