// Betweenness in hops by Brandes's method. A sample of sources is scaled up to all of them; given
// sources are not. A pair of an undirected graph counts once. 32 bytes a vertex beside the lists.
//
// With paths(v) shortest paths to v, dependency(v) is paths(v) times the sum of credit(w) over its
// successors w. credit(w) = (1 + dependency(w)) / paths(w), and is stored in place of paths(w).
#include <cmath>

#include "algorithms/algorithm_table.hpp"
#include "base/fail.hpp"
#include "traverse/search/frontier.hpp"

namespace slim {
namespace {

constexpr std::string_view kBetweenness = "betweenness";

/// A grid of 600 by 600 already has more shortest paths than a `double` can count.
using PathCount = long double;

void add_dependencies(Context& context, const Adjacency& lists, const LevelSearch& search,
                      const Buffer<PathCount>& paths, const Buffer<double>& totals) {
  PerWorker<PathCount> partial(context);
  for (auto rest = search.reached(); rest.size() > 1;) {
    const u32 level = search.level(rest.back());
    const auto before = static_cast<size_t>(
        std::ranges::lower_bound(rest, level, {}, [&](Vertex v) { return search.level(v); }) -
        rest.begin());
    visit_lists(lists, rest.subspan(before), [&](const Neighbours& list) {
      PathCount credits = list.first ? 0 : partial.local();
      for (const Vertex target : list.targets) {
        if (search.level(target) == level + 1) credits += paths[target];
      }
      if (!list.last) {
        partial.local() = credits;
        return;
      }
      PathCount& count = paths[list.vertex];
      if (std::isinf(count)) throw NotApplicable("there are too many shortest paths to count");
      totals[list.vertex] += static_cast<double>(count * credits);
      count = 1 / count + credits;
    });
    rest = rest.first(before);
  }
}

void run_betweenness(Workspace& work, Findings& findings) {
  const auto& sources = work.sources(16);
  const Adjacency& lists = work.lists<LevelSearch::PerVertex, PathCount, double>(
      Adjacency::Direction::out, Adjacency::Values::none, kBetweenness);
  LevelSearch search(work.context, lists, kBetweenness);
  const Buffer<PathCount> paths(work.context, work.vertices, kBetweenness);
  const Buffer<double> totals(work.context, work.vertices, kBetweenness);
  Phase phase(work.context, "betweenness", sources.size(), "sources");
  for (const Vertex source : sources) {
    paths[work.representative(source)] = 1;
    search.run(work.representative(source), LevelSearch::Order::fixed,
               [&](Vertex from, Vertex to) { paths[to] += paths[from]; });
    add_dependencies(work.context, lists, search, paths, totals);
    for (const Vertex vertex : search.reached()) paths[vertex] = 0;
    phase.advance(1);
  }

  const bool given = !work.plan.given_sources.empty();
  const double scale = (given ? 1 : share_of(work.plan.possible_sources, sources.size())) /
                       (work.graph.info().directed ? 1 : 2);
  double greatest = 0;
  for (double& total : totals) greatest = std::max(greatest, total *= scale);
  findings.set_figures(greatest);
  if (!work.are_all(sources)) {
    findings.describe(Exactness::estimate, fmt::format("from {} {} sources", sources.size(),
                                                       given ? "given" : "sampled"));
  }
  findings.add_column("betweenness", [&](Vertex vertex) { return totals[vertex]; });
}

}  // namespace

AlgorithmEntry betweenness_algorithm() {
  using enum AlgorithmEntry::Trait;
  return {"betweenness",       "betweenness centrality in hops",
          kTraverses | kOrder, {{"greatest", "greatest betweenness"}},
          {"betweenness"},     run_betweenness};
}

}  // namespace slim
