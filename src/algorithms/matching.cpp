// Matchings, and the covers that follow from them, ignoring direction. 4 bytes a vertex.
//
// Taking every edge whose ends are free gives at least half a maximum matching in one pass, and at
// least half the greatest weight if the edges come heaviest first, which takes a sort. The ends of
// a maximal matching cover all edges. The matching, with one edge for each vertex that it leaves
// free, covers all vertices that have an edge, with the fewest edges if it is maximum (Gallai).
#include "algorithms/algorithm_table.hpp"
#include "traverse/forest/scores.hpp"
#include "traverse/solvers/exact_matching.hpp"

namespace slim {
namespace {

Matching maximal_matching(Workspace& work) {
  work.keep_in_memory<Vertex>("matching");
  Matching matching(work.context, work.vertices);
  work.edges.for_each_in_order(
      {"matching"}, [&](const Edge& edge) { matching.offer(edge.source(), edge.target(), 1); });
  return matching;
}

Matching matching_by_count(Workspace& work) {
  return work.plan.options.exact ? exact_matching(work.context, work.graph, false)
                                 : maximal_matching(work);
}

Matching matching_by_weight(Workspace& work) {
  Context& context = work.context;
  if (work.plan.options.exact) return exact_matching(context, work.graph, true);
  work.keep_in_memory<Vertex>("matching");
  Matching matching(context, work.vertices);
  for_each_by_score(
      work.edges, {.name = "sorting edges by weight", .weights = true},
      [](const Edge& edge) { return edge.weight(); },
      [&](Vertex a, Vertex b, double weight) {
        if (weight > 0) matching.offer(a, b, weight);
      });
  return matching;
}

void run_matching(Workspace& work, Findings& findings) {
  const bool weighted = work.graph.info().weights != WeightKind::none;
  // The one that needs more memory comes first, so that a refusal names a budget for both.
  std::optional<Matching> matching(weighted ? matching_by_weight(work) : matching_by_count(work));
  const double weight = matching->weight;
  findings.add_vertex_column("mate-by-weight", matching->mates.span());
  if (weighted) {
    matching.reset();
    matching.emplace(matching_by_count(work));
  }
  findings.add_vertex_column("mate", matching->mates.span());
  findings.set_figures(matching->edges, weight);
  if (work.plan.options.exact) return;
  findings.describe(Exactness::heuristic, "greedy; at least half the best");
}

void run_vertex_cover(Workspace& work, Findings& findings) {
  const Matching matching = maximal_matching(work);
  findings.set_figures(2 * matching.edges);
  findings.describe(Exactness::heuristic, "the ends of a maximal matching; at most twice the best");
  findings.add_column("member", [&](Vertex vertex) { return matching.mates[vertex] != kNoVertex; });
}

void run_edge_cover(Workspace& work, Findings& findings) {
  const Matching matching = matching_by_count(work);
  u64 edges = matching.edges;
  const auto cover = [&](Vertex vertex, Vertex other) {
    if (matching.mates[vertex] != kNoVertex) return;
    matching.mates[vertex] = other;
    ++edges;
  };
  work.edges.for_each_in_order({"covering"}, [&](const Edge& edge) {
    cover(edge.source(), edge.target());
    cover(edge.target(), edge.source());
  });
  findings.set_figures(edges);
  findings.add_vertex_column("partner", matching.mates.span());
  if (work.plan.options.exact) return;
  findings.describe(Exactness::heuristic, "from a maximal matching; at most 1.5 times the best");
}

}  // namespace

AlgorithmEntry matching_algorithm() {
  return {"matching",
          "a matching by count and one by weight",
          AlgorithmEntry::kUsesWeights,
          {{"value", "edges in the matching"}, {"weight", "weight of the heavy matching"}},
          {"mate", "mate-by-weight"},
          run_matching};
}

AlgorithmEntry vertex_cover_algorithm() {
  return {"vertex-cover",
          "vertices that touch every edge",
          0,
          {{"value", "vertices in the cover"}},
          {"member"},
          run_vertex_cover};
}

AlgorithmEntry edge_cover_algorithm() {
  return {"edge-cover",
          "edges that touch every vertex that has one",
          0,
          {{"value", "edges in the cover"}},
          {"partner"},
          run_edge_cover};
}

}  // namespace slim
