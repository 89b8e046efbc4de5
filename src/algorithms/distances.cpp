// Distances and their trees from a few sources, along the edges' direction: `bfs` in hops and
// `sssp` by the input's weights. Beside the lists they take 13 and 24 bytes a vertex. The figures
// are means over the sources.
#include "algorithms/algorithm_table.hpp"
#include "traverse/search/frontier.hpp"
#include "traverse/search/path_search.hpp"

namespace slim {
namespace {

/// A check has no use for the trees.
Buffer<Vertex> room_for_parents(Workspace& work) {
  const bool wanted = work.plan.options.columns && !work.plan.comparing;
  return {work.context, wanted ? work.vertices : 0, "holding a tree"};
}

void run_bfs(Workspace& work, Findings& findings) {
  constexpr std::string_view kPurpose = "breadth-first search";
  const auto& sources = few_sources(work, findings);
  const Adjacency& lists = work.lists<LevelSearch::PerVertex, Vertex>(
      Adjacency::Direction::out, Adjacency::Values::none, kPurpose,
      sources.size() == 1 ? Adjacency::Reads::few : Adjacency::Reads::many);
  LevelSearch search(work.context, lists, kPurpose);
  const Buffer<Vertex> parents = room_for_parents(work);
  const auto keep_least_parent = [&](Vertex from, Vertex to) {
    const std::atomic_ref parent(parents[to]);
    for (Vertex old = parent.load(); from < old && !parent.compare_exchange_weak(old, from);) {
    }
  };
  Phase phase(work.context, "searching", sources.size(), "sources");
  u64 reached = 0;
  u64 depth = 0;
  u64 critical = 0;
  for (const Vertex source : sources) {
    std::ranges::fill(parents, kNoVertex);
    const Vertex start = work.representative(source);
    critical += parents.empty() ? search.run(start, LevelSearch::Order::any, [](Vertex, Vertex) {})
                                : search.run(start, LevelSearch::Order::any, keep_least_parent);
    reached += search.reached().size();
    depth += search.depth();
    findings.add_column("distance", [&](Vertex vertex) {
      return search.level(vertex) == LevelSearch::kUnreached ? kUnreachable : search.level(vertex);
    });
    phase.advance(1);
    if (parents.empty()) continue;
    parents[source] = source;
    findings.add_vertex_column("parent", parents.span());
  }
  findings.set_figures(share_of(reached, sources.size()), share_of(depth, sources.size()),
                       share_of(critical, sources.size()));
}

void run_sssp(Workspace& work, Findings& findings) {
  require_lengths(work.context, work.graph);
  const bool weighted = work.graph.info().weights != WeightKind::none;
  const auto& sources = few_sources(work, findings);
  const Adjacency& lists =
      work.lists_for_paths(Adjacency::Direction::out, weighted, "finding shortest paths");
  PathSearch search(work.context, lists, weighted);
  const Buffer<Vertex> parents = room_for_parents(work);
  Phase phase(work.context, "searching", sources.size(), "sources");
  u64 reached = 0;
  double furthest = 0;
  for (const Vertex source : sources) {
    std::ranges::fill(parents, kNoVertex);
    search.start(work.representative(source), parents.data());
    while (search.step()) {
    }
    double here = 0;
    for (const Vertex vertex : search.reached()) here = std::max(here, search.distance(vertex));
    furthest += here;
    reached += search.reached().size();
    findings.add_column("distance", [&](Vertex vertex) { return search.distance(vertex); });
    if (!parents.empty()) findings.add_vertex_column("parent", parents.span());
    phase.advance(1);
  }
  findings.set_figures(share_of(reached, sources.size()), share_of(furthest, sources.size()));
}

}  // namespace

AlgorithmEntry bfs_algorithm() {
  using enum AlgorithmEntry::Trait;
  return {"bfs",
          "distances in hops, and their tree",
          kTraverses | kDistances | kLevels,
          {{"reached", "vertices reached"},
           {"furthest", "greatest distance"},
           {"critical_edges", "critical edges"}},
          {"distance", "parent"},
          run_bfs};
}

AlgorithmEntry sssp_algorithm() {
  using enum AlgorithmEntry::Trait;
  return {"sssp",
          "distances by weight, and their tree",
          kTraverses | kUsesWeights | kDistances,
          {{"reached", "vertices reached"}, {"furthest", "greatest distance"}},
          {"distance", "parent"},
          run_sssp};
}

}  // namespace slim
