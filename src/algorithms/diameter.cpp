// Diameter, radius and mean path length in hops, over the pairs that have a path. The mean comes
// from sampled sources. Further searches start in turn from the furthest vertex of the last one,
// which raises the diameter's lower bound, and from the vertex that no search has yet found far
// away, which lowers the radius's upper bound. The radius is that of the searches that reach the
// most vertices. Exact when every vertex is a source. 12 bytes a vertex beside the lists.
#include "algorithms/algorithm_table.hpp"
#include "base/fail.hpp"
#include "traverse/search/frontier.hpp"

namespace slim {
namespace {

constexpr std::string_view kDiameter = "estimating the diameter";

struct Eccentricities {
  Eccentricities(Context& context, const Adjacency& lists)
      : search(context, lists, kDiameter), furthest_seen(context, lists.vertices(), kDiameter) {}

  /// Returns the sum of the distances.
  u64 search_from(Vertex source) {
    search.run(source, LevelSearch::Order::any, [](Vertex, Vertex) {});
    u64 sum = 0;
    for (const Vertex vertex : search.reached()) {
      sum += search.level(vertex);
      furthest_seen[vertex] = std::max(furthest_seen[vertex], search.level(vertex));
    }
    furthest_seen[source] = LevelSearch::kUnreached;  // It need not be tried again.
    diameter = std::max(diameter, search.depth());
    const u64 reach = search.reached().size();
    if (reach > most_reached || (reach == most_reached && search.depth() < radius)) {
      most_reached = reach;
      radius = search.depth();
      far_end = search.reached().back();
    }
    return sum;
  }

  void tighten() {
    constexpr int kRounds = 3;
    Vertex outer = far_end;
    for (int round = 0; round < kRounds; ++round) {
      search_from(outer);
      search_from(search.reached().back());
      search_from(
          std::ranges::min(search.reached(), {}, [&](Vertex v) { return furthest_seen[v]; }));
      outer = search.reached().back();
    }
  }

  LevelSearch search;
  Buffer<u32> furthest_seen;
  u64 most_reached = 0;
  u32 diameter = 0;
  u32 radius = 0;
  Vertex far_end = 0;
};

void run_diameter(Workspace& work, Findings& findings) {
  const auto& sources = work.sources(8);
  const Adjacency& lists = work.lists<LevelSearch::PerVertex, u32>(
      Adjacency::Direction::out, Adjacency::Values::none, kDiameter);
  Eccentricities found(work.context, lists);
  Phase phase(work.context, "searching", sources.size(), "sources");
  double total = 0;
  u64 pairs = 0;
  for (const Vertex source : sources) {
    total += static_cast<double>(found.search_from(work.representative(source)));
    pairs += found.search.reached().size() - 1;
    phase.advance(1);
  }
  if (!work.are_all(sources)) {
    found.tighten();
    findings.describe(
        Exactness::estimate,
        fmt::format("from {} sources; the diameter is a lower bound", sources.size()));
  }
  findings.set_figures(found.diameter, found.radius, share_of(total, pairs));
}

}  // namespace

AlgorithmEntry diameter_algorithm() {
  return {"diameter",
          "diameter, radius and mean path length in hops",
          AlgorithmEntry::kTraverses,
          {{"value", "diameter"}, {"radius", "radius"}, {"mean_path", "mean path length"}},
          {},
          run_diameter};
}

}  // namespace slim
