#include "schemes/shortcuts/nearest.hpp"

#include "external/array_cursors.hpp"
#include "external/sorted_keys.hpp"
#include "kernels/vertex/length_graph.hpp"
#include "system/progress.hpp"

namespace slim::shortcuts {

void Exits::find_nearest(std::span<const Extent> rounds, const VertexArray<Vertex>& fates) const {
  const VertexArray<double> distances(context_, fates.size());
  Phase phase(context_, "mapping removed vertices", rounds.size(), "rounds");
  for (size_t round = rounds.size(); round-- > 0; phase.advance(1))
    follow(rounds[round], fates, distances);
}

/// The rounds after this one have been followed.
void Exits::follow(const Extent& round, const VertexArray<Vertex>& fates,
                   const VertexArray<double>& distances) const {
  const u64 count = (round.end - round.begin) / sizeof(Pair);
  if (count == 0) return;
  const u64 memory = available_memory(context_) / 3;
  Sorter<Pair> by_target(context_, memory, count);
  Vec<Pair> piece;
  for (u64 done = 0; done < count; done += piece.size()) {
    piece.resize(std::min(kCursorItems, count - done));
    file_.read_at(round.begin + done * sizeof(Pair), piece.data(), piece.size() * sizeof(Pair));
    by_target.add(piece);
  }
  by_target.finish();

  Sorter<Triple> offers(context_, memory, count);
  SorterFeed<Triple> feed(offers);
  ArrayReader<Vertex> fate_of(fates);
  ArrayReader<double> distance_of(distances);
  for (SortedCursor<Pair> exits(by_target); !exits.done();) {
    const Pair exit = exits.take();
    const Vertex target = source_of(exit.key);
    if (fate_of[target] == kNoVertex) continue;
    feed.add({.second = fate_of[target],
              .value = length_bits(length_in(exit.value) + distance_of[target]),
              .key = target_of(exit.key)});
  }
  feed.flush();
  offers.finish();

  ArrayEditor<Vertex> new_fates(fates);
  ArrayEditor<double> new_distances(distances);
  for (SortedCursor<Triple> sorted(offers); !sorted.done();) {
    const Triple best = sorted.take();
    new_fates[best.key] = static_cast<Vertex>(best.second);
    new_distances[best.key] = length_in(best.value);
    while (!sorted.done() && sorted.peek().key == best.key) sorted.take();
  }
  new_fates.flush();
  new_distances.flush();
}

}  // namespace slim::shortcuts
