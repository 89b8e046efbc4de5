// What `check` compares to say whether two graphs look alike: each vertex's degree, clustering
// coefficient and core number, and the largest component's share. It ignores direction and weights.
// A graph is taken on its own vertices, not the original's, and only on those that have an edge.
#include <cmath>

#include "algorithms/algorithm_table.hpp"
#include "external/array_cursors.hpp"
#include "kernels/triangle/triangle_counts.hpp"
#include "traverse/forest/components.hpp"
#include "traverse/lists/undirected_lists.hpp"
#include "traverse/scratch_estimate.hpp"

namespace slim {
namespace {

VertexValues core_numbers(Context& context, const Store& graph) {
  Plan plan(graph, {}, false);
  Workspace workspace(context, graph, plan);
  return run_entry(find_algorithm("cores"), workspace).column("core");
}

void run_likeness(Workspace& work, Findings& findings) {
  Context& context = work.context;
  const Store& graph = work.as_given;
  const u64 vertices = graph.info().vertices;
  constexpr std::string_view kPurpose = "measuring the likeness";
  constexpr auto kDetail = TriangleCounts::Detail::per_vertex;
  require_memory(
      context,
      std::max(triangle_count_bytes(graph.info(), kDetail) + vertices / 8 + sizeof(u64),
               Adjacency::bytes_needed(graph.info()) + vertices * kSizeOf<Vertex, u32, Vertex>),
      kPurpose);
  const u64 largest = measure_components(context, find_components(context, graph)).largest;
  const VertexValues cores = core_numbers(context, graph);
  const TriangleCounts counts = count_triangles(context, graph, kDetail);

  Bitmap looped(context, vertices, kPurpose);
  for_each_looped_vertex(graph, [&](Vertex vertex) { looped.set(vertex); });
  const auto is_linked = [&](Vertex vertex) {
    return counts.degrees[vertex] > 0 || looped.test(vertex);
  };
  u64 linked = 0;
  for (Vertex vertex = 0; vertex < vertices; ++vertex) linked += u64{is_linked(vertex)};
  findings.set_figures(linked, share_of(largest, linked));
  if (graph.info().directed) findings.describe(Exactness::exact, "ignoring direction");
  if (!work.plan.options.columns) return;

  const auto add_column = [&](const char* name, auto value) {
    findings.result.columns.push_back({name, {context, vertices, [&](Vertex vertex) {
                                                return is_linked(vertex) ? value(vertex)
                                                                         : std::nan("");
                                              }}});
  };
  add_column("degree", [&](Vertex vertex) { return static_cast<double>(counts.degrees[vertex]); });
  add_column("coefficient", [&](Vertex vertex) {
    const double degree = counts.degrees[vertex];
    return share_of(counts.per_vertex[vertex], degree * (degree - 1) / 2);
  });
  ArrayReader<double> core(array_of(context, cores, [](Vertex, double value) { return value; }));
  add_column("core", [&](Vertex vertex) { return core[vertex]; });
}

}  // namespace

AlgorithmEntry likeness_algorithm() {
  return {"likeness",
          "the distributions by which two graphs look alike",
          0,
          {{"value", "vertices with an edge", false},
           {"largest_share", "share in the largest component", false}},
          {"degree", "coefficient", "core"},
          run_likeness,
          {kSizeOf<double, double, double, double>, kSizeOf<Vertex, Vertex, SortedEdge>}};
}

}  // namespace slim
