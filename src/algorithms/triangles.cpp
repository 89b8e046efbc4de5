// Triangle counts and local clustering coefficients, from kernels/triangle/triangle_counts.hpp.
// Counts ignore direction. A coefficient is the share of the possible arcs among a vertex's
// neighbours that are there, as LDBC Graphalytics defines it, and 0 with fewer than two neighbours.
#include <numeric>

#include "algorithms/algorithm_table.hpp"
#include "kernels/triangle/triangle_counts.hpp"

namespace slim {
namespace {

using Detail = TriangleCounts::Detail;

TriangleCounts triangles_at_vertices(Workspace& work) {
  TriangleCounts counts;
  counts.per_vertex = work.shared_counts<u64>("counting triangles", [&] {
    return count_triangles(work.context, work.graph, Detail::per_vertex).per_vertex;
  });
  counts.total = std::accumulate(counts.per_vertex.begin(), counts.per_vertex.end(), u64{0}) / 3;
  return counts;
}

TriangleCounts arcs_among_neighbours(Workspace& work) {
  if (work.graph.info().directed || !work.plan.comparing) {
    return count_triangles(work.context, work.graph, Detail::neighbour_arcs);
  }
  TriangleCounts counts = triangles_at_vertices(work);
  for (u64& count : counts.per_vertex) count *= 2;
  counts.degrees = Buffer<u32>(work.context, work.vertices, "clustering");
  work.edges.out_degrees().read(0, counts.degrees.span());
  return counts;
}

void run_triangles(Workspace& work, Findings& findings) {
  const TriangleCounts counts = work.plan.options.columns
                                    ? triangles_at_vertices(work)
                                    : count_triangles(work.context, work.graph, Detail::total);
  findings.set_figures(counts.total);
  findings.add_column(
      "triangles", [&](Vertex vertex) { return static_cast<double>(counts.per_vertex[vertex]); });
}

void run_clustering(Workspace& work, Findings& findings) {
  const TriangleCounts counts = arcs_among_neighbours(work);
  const auto ordered_pairs = [&](Vertex vertex) {
    const double degree = counts.degrees[vertex];
    return degree * (degree - 1);
  };
  const auto coefficient = [&](Vertex vertex) {
    return share_of(counts.per_vertex[vertex], ordered_pairs(vertex));
  };
  double wedges = 0;
  for (Vertex vertex = 0; vertex < work.vertices; ++vertex) wedges += ordered_pairs(vertex) / 2;
  const VertexValues coefficients(work.context, work.vertices, coefficient);
  double sum = 0;
  for_each_value(work.at_stand_ins(coefficients), [&](Vertex, double value) { sum += value; });
  findings.set_figures(share_of(sum, work.vertices), 3 * share_of(counts.total, wedges));
  findings.add_column("coefficient", coefficients);
}

}  // namespace

AlgorithmEntry triangles_algorithm() {
  using enum AlgorithmEntry::Trait;
  return {"triangles",
          "triangles in total and at each vertex",
          kDistributed | kTriangles | kOrder,
          {{"value", "triangles"}},
          {"triangles"},
          run_triangles,
          {},
          triangles_in_original};
}

AlgorithmEntry clustering_algorithm() {
  return {"clustering",
          "local clustering coefficients",
          AlgorithmEntry::kOrder,
          {{"value", "mean coefficient"}, {"transitivity", "transitivity"}},
          {"coefficient"},
          run_clustering,
          {},
          transitivity_in_original};
}

}  // namespace slim
