// Which scheme serves a task best on a given graph. Mostly the graph's kind decides. Where the
// winner also changes with the size, a small graph is compressed with each candidate and checked.
// bench/task_choice.py says if a choice has fallen behind.
#include "slim/task_schemes.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "check/grades.hpp"
#include "import/sides.hpp"
#include "kernels/edge/size_errors.hpp"
#include "kernels/triangle/triangle_counts.hpp"
#include "slim/schemes.hpp"
#include "system/progress.hpp"
#include "traverse/strength_sums.hpp"

namespace slim {
namespace {

/// Whether trials take seconds, and fit in the least budget.
bool is_small(const StoreInfo& graph) {
  return graph.edges <= 4'000'000 && graph.vertices <= 400'000;
}

/// The candidate that loses least by `metric` at this size. The first has a small head start.
SchemeChoice best_in_trials(Context& context, const Store& graph, u64 size,
                            const std::vector<std::string>& candidates, const std::string& metric) {
  constexpr double kHeadStart = 0.05;  // As a share of the loss that a good result may have.
  std::optional<MutedNotices> muted(context);
  Checker checker(context, graph,
                  {.algorithms = {metric.substr(0, metric.find('.'))}, .guarantees = false});
  SchemeChoice best{candidates[0], "no scheme could be measured at this size"};
  double least = HUGE_VAL;
  std::optional<double> best_value;
  for (const std::string& spec : candidates) {
    std::optional<double> value;
    try {
      const char joint = spec.find(':') == spec.npos ? ':' : ',';
      const Scheme scheme(fmt::format("{}{}edges={}", spec, joint, size));
      value = checker.check(scheme.apply(context, graph)).value(metric);
    } catch (const TooFewEdges&) {  // Another may reach the size.
    }
    if (!value) continue;
    const double loss = relative_loss(metric, *value) - (spec == candidates[0] ? kHeadStart : 0);
    if (loss >= least) continue;
    least = loss;
    best_value = value;
    best = {spec, fmt::format("it did best of {} schemes that were tried on this graph: {} is {}",
                              candidates.size(), metric, format_number(*value))};
  }
  muted.reset();
  if (best_value && grade_of(metric, *best_value) == Grade::poor)
    warn(context,
         "the result is poor at this size: " + describe_against_bounds(metric, *best_value));
  return best;
}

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

SchemeChoice for_communities(Context& context, const Store& graph, std::optional<u64> size) {
  const StoreInfo& info = graph.info();
  const std::string merging = scheme_for(Task::communities);
  if (size && is_small(info)) {
    return best_in_trials(
        context, graph, *size,
        {merging, "affinity", "balanced", "balanced:weights=no", "uniform:connected=yes"},
        "communities.modularity_ratio");
  }
  if (size < 8 * info.vertices)
    return {merging, "merging close-knit vertices keeps communities where few edges are left"};
  return {has_strengths(info) ? "balanced" : "balanced:weights=no",
          "each vertex keeps enough edges to show its community, without merging any"};
}

SchemeChoice for_learning(Context& context, const Store& graph, std::optional<u64> size) {
  const StoreInfo& info = graph.info();
  if (count_sources(graph)) {
    if (size && *size < 4 * info.vertices)
      return {"neighbours:connected=yes",
              "the graph is bipartite, and with so few edges a vertex factors would be noise"};
    return {"balanced", "the graph is bipartite, so no triangles show which edges matter"};
  }
  if (!info.directed && !has_strengths(info) &&
      3 * count_triangles(context, graph, TriangleCounts::Detail::total).total >= info.edges) {
    return {scheme_for(Task::learning), "the graph's many triangles show which vertices are alike"};
  }
  if (size && is_small(info) && info.directed) {
    return best_in_trials(context, graph, *size,
                          {"balanced", "spectral:connected=yes", "local-degree:connected=yes",
                           "uniform:connected=yes"},
                          "propagation.error");
  }
  return {"balanced", info.directed || has_strengths(info)
                          ? "it keeps what flows along the edges, by their direction and strength"
                          : "the graph has too few triangles to show which edges matter"};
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

SchemeChoice choose_scheme(Context& context, const Store& graph, Task task,
                           std::optional<std::uint64_t> edges) {
  if (edges >= graph.info().edges) edges.reset();
  switch (task) {
    case Task::communities:
      return for_communities(context, graph, edges);
    case Task::learning:
      return for_learning(context, graph, edges);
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
