// Which scheme serves a task best on which kind of graph. bench/task_choice.py says if a choice has
// fallen behind.
#include "slim/task_schemes.hpp"

#include "import/sides.hpp"
#include "kernels/triangle/triangle_counts.hpp"
#include "traverse/strength_sums.hpp"

namespace slim {
namespace {

/// Whether an edge leads to a vertex of twice the mean degree or more, on average.
bool has_hubs(Context& context, const Store& graph) {
  const VertexArray<u32> degrees = EdgePasses(context, graph).out_degrees();
  const auto sum_of = [&](auto term) {
    return for_each_nonzero_vertex(context, term, degrees.reading());
  };
  const double linked = sum_of([](Vertex, u32 degree) { return degree > 0 ? 1. : 0.; });
  const double squares = sum_of([](Vertex, double degree) { return degree * degree; });
  const double ends = 2 * static_cast<double>(graph.info().edges);
  return squares * linked >= 2 * ends * ends;
}

SchemeChoice for_distances(Context& context, const Store& graph) {
  if (graph.info().directed) return {"routes", "the graph is directed, and every route must stay"};
  if (graph.info().weights != WeightKind::none)
    return {"routes", "the edges have weights, which shortest paths go by"};
  if (!has_hubs(context, graph))
    return {"routes", "the graph has no hubs for paths to go through, as in a road network"};
  return {scheme_for(Task::distances),
          "the graph has hubs, and most shortest paths go through them"};
}

SchemeChoice for_learning(Context& context, const Store& graph) {
  const StoreInfo& info = graph.info();
  if (count_sources(graph))
    return {"balanced", "the graph is bipartite, so no triangles show which edges matter"};
  if (info.directed || has_strengths(info))
    return {"balanced", "it keeps what flows along the edges, by their direction and strength"};
  if (3 * count_triangles(context, graph, TriangleCounts::Detail::total).total < info.edges)
    return {"balanced", "the graph has too few triangles to show which edges matter"};
  return {scheme_for(Task::learning), "the graph's many triangles show which vertices are alike"};
}

}  // namespace

std::string scheme_for(Task task) {
  switch (task) {
    case Task::communities:
      return "coarsen:exact=yes";
    case Task::learning:
      return "affinity";
    case Task::distances:
      return "local-degree:connected=yes";
    case Task::ranking:
    case Task::cuts:
      break;
  }
  return "balanced";
}

SchemeChoice choose_scheme(Context& context, const Store& graph, Task task) {
  switch (task) {
    case Task::communities:
      return {scheme_for(task), "merging close-knit vertices keeps communities at any size"};
    case Task::learning:
      return for_learning(context, graph);
    case Task::distances:
      return for_distances(context, graph);
    case Task::cuts:
      return {scheme_for(task), "its factors make up for the lost edges, in every cut"};
    case Task::ranking:
      break;
  }
  return {scheme_for(task), graph.info().directed ? "it keeps what each vertex sends and receives"
                                                  : "it keeps every vertex's strength"};
}

}  // namespace slim
