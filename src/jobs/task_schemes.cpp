// Which scheme serves a task best on a given graph. Mostly the graph's kind decides. Where the
// winner also changes with the size, a small graph is compressed with each candidate and checked.
// bench/task_choice.py says if a choice has fallen behind.
#include "slim/task_schemes.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "base/text.hpp"
#include "check/grades.hpp"
#include "import/sides.hpp"
#include "kernels/edge/size_errors.hpp"
#include "schemes/scheme_table.hpp"
#include "system/progress.hpp"
#include "traverse/forest/components.hpp"
#include "traverse/strength_sums.hpp"

namespace slim {
namespace {

/// Whether trials take seconds, and fit in the least budget.
bool is_small(const StoreInfo& graph) {
  return graph.edges <= 4'000'000 && graph.vertices <= 400'000;
}

/// One metric of a candidate's result.
struct TrialScore {
  std::string metric;
  double value;
  double loss;
};

/// The worst of the `metrics` that the result has.
std::optional<TrialScore> worst_score(const CheckResult& result,
                                      const std::vector<std::string>& metrics) {
  std::optional<TrialScore> worst;
  for (const std::string& metric : metrics) {
    const std::optional<double> value = result.value(metric);
    if (!value) continue;
    const double loss = relative_loss(metric, *value);
    if (!worst || loss > worst->loss) worst = {metric, *value, loss};
  }
  return worst;
}

/// The candidate that loses least at this size by the worst of `metrics`, as `check` grades. The
/// first has a small head start.
SchemeChoice best_in_trials(Context& context, const Store& graph, u64 size,
                            const std::vector<std::string>& candidates,
                            const std::vector<std::string>& metrics) {
  constexpr double kHeadStart = 0.05;  // As a share of the loss that a good result may have.
  std::optional<MutedNotices> muted(context);
  CheckOptions options{.guarantees = false};
  for (const std::string& metric : metrics)
    options.algorithms.push_back(metric.substr(0, metric.find('.')));
  Checker checker(context, graph, options);
  std::string winner = candidates[0];
  std::optional<TrialScore> best;
  for (const std::string& spec : candidates) {
    std::optional<TrialScore> score;
    try {
      const Scheme scheme(with_parameter(spec, fmt::format("edges={}", size)));
      score = worst_score(checker.check(scheme.apply(context, graph)), metrics);
    } catch (const TooFewEdges&) {  // Another may reach the size.
    }
    if (!score) continue;
    if (spec == candidates[0]) score->loss -= kHeadStart;
    if (score->loss >= (best ? best->loss : HUGE_VAL)) continue;
    best = score;
    winner = spec;
  }
  muted.reset();
  if (!best) return {winner, "no scheme could be measured at this size"};
  if (grade_of(best->metric, best->value) == Grade::poor)
    warn(context,
         "the result is poor at this size: " + describe_against_bounds(best->metric, best->value));
  return {winner, fmt::format("it did best of {} schemes that were tried on this graph: {} is {}",
                              candidates.size(), best->metric, format_number(best->value))};
}

/// The clustering coefficient of a random graph with these degrees, in which vertices of degrees a
/// and b that share a neighbour are joined with the chance min(1, (a - 1)(b - 1) / 2m).
double clustering_by_chance(const EdgePasses& edges, const VertexArray<u32>& degrees) {
  // Four classes of degrees to an octave. Each has its edges' ends, and their other edges.
  constexpr size_t kClasses = 4 * 32 + 1;
  const Totals totals(edges.context(), 2 * kClasses);
  const auto add = [](const Edge&, u32 source, u32 target, u64* sums) {
    for (const u32 degree : {source, target}) {
      const size_t number =
          (std::bit_cast<u32>(static_cast<float>(degree)) - std::bit_cast<u32>(1.F)) >> 21;
      ++sums[number];
      sums[kClasses + number] += degree - 1;
    }
  };
  edges.for_each({.name = "counting degrees"}, add, degrees.at_source(), degrees.at_target(),
                 totals.adding());
  const std::vector<u64> sums = totals.values();
  const auto product = [&](size_t a, size_t b) {
    return static_cast<double>(sums[a]) * static_cast<double>(sums[b]);
  };
  const double ends = 2 * static_cast<double>(edges.graph().info().edges);
  double joined = 0;
  for (size_t a = 0; a < kClasses; ++a) {
    for (size_t b = 0; b < kClasses; ++b)
      joined += std::min(product(a, b), product(kClasses + a, kClasses + b) / ends);
  }
  return joined / (ends * ends);
}

/// Whether the edges of an undirected graph lie in a triangle or more on average, and the odds that
/// two neighbours of a vertex are joined are twice what the degrees explain. Hubs alone make many
/// triangles, but those say nothing of communities.
bool triangles_mark_communities(Context& context, const Store& graph) {
  constexpr double kOne = 0x1p30;  // The local clustering coefficients are added up in fixed point.
  const EdgePasses edges(context, graph);
  const EdgeArray<u32> triangles = edges.triangles();
  const VertexArray<u32> degrees = edges.out_degrees();
  const Totals totals(context, 2);
  const auto add = [](const Edge&, u32 shared, u32 source, u32 target, u64* sums) {
    if (shared == 0) return;
    sums[0] += shared;
    for (const u32 degree : {source, target})
      sums[1] += static_cast<u64>(std::llround(kOne * shared / (degree * (degree - 1.))));
  };
  edges.for_each({.name = "measuring clustering"}, add, triangles.reading(), degrees.at_source(),
                 degrees.at_target(), totals.adding());
  const std::vector<u64> sums = totals.values();
  if (sums[0] == 0 || sums[0] < graph.info().edges) return false;
  const double centres = for_each_nonzero_vertex(
      context, [](Vertex, u32 degree) { return degree > 1 ? 1. : 0.; }, degrees.reading());
  const double found = static_cast<double>(sums[1]) / kOne / centres;
  const double by_chance = clustering_by_chance(edges, degrees);
  return found * (1 - by_chance) >= 2 * by_chance * (1 - found);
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
        {"communities.modularity_ratio"});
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
  if (!info.directed && !has_strengths(info) && triangles_mark_communities(context, graph)) {
    return {scheme_for(Task::learning),
            "the graph's triangles mark communities, which helps to predict labels; judge it by "
            "`check --labels`"};
  }
  if (size && is_small(info)) {
    return best_in_trials(context, graph, *size,
                          {"balanced", "spectral:connected=yes", "local-degree:connected=yes",
                           "uniform:connected=yes"},
                          {"propagation.error"});
  }
  return {"balanced", info.directed || has_strengths(info)
                          ? "it keeps what flows along the edges, by their direction and strength"
                          : "the graph has too few triangles beyond chance to mark communities"};
}

SchemeChoice for_cuts(Context& context, const Store& graph, std::optional<u64> size) {
  // Without factors the cuts lose the share of the edges that goes, which is poor beyond 30%. Below
  // that it can be less than the factors' noise in thin cuts, as in a graph that is nearly a tree.
  if (size && is_small(graph.info()) && 10 * *size >= 7 * graph.info().edges) {
    return best_in_trials(
        context, graph, *size,
        {"balanced", "balanced:weights=no", "local-degree:connected=yes", "uniform:connected=yes"},
        {"communities.cut_error", "laplacian.mean_error"});
  }
  return {scheme_for(Task::cuts), "its factors make up for the lost edges, in every cut"};
}

bool is_below_forest(Context& context, const Store& graph, u64 edges) {
  const u64 vertices = graph.info().vertices;
  return edges + 1 < vertices &&
         edges < vertices - measure_components(context, find_components(context, graph)).count;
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
    case Task::testing:
      return "miniature";
    case Task::drawing:
      return "coarsen:singles=0.5,degree=5";
    case Task::ranking:
    case Task::cuts:
      break;
  }
  return "balanced";
}

SchemeChoice choose_vertex_scheme(const Store& graph, Task task) {
  switch (task) {
    case Task::testing:
      return {scheme_for(task),
              "a part of the graph has real ids and rows, and this one looks like the whole"};
    case Task::drawing:
      return {scheme_for(task),
              "the strongest vertices stay as they are among groups of the others, with few edges"};
    case Task::ranking:
      return {"coarsen:singles=0.5",
              "the strongest vertices stay as they are, and groups of the others carry their flow"};
    case Task::distances:
      return {"shortcuts", graph.info().weights == WeightKind::none
                               ? "the vertices that remain stay exactly as many hops apart"
                               : "the vertices that remain stay exactly as far apart"};
    case Task::communities:
    case Task::learning:
    case Task::cuts:
      break;
  }
  return {"coarsen", "close-knit vertices merge, and the edges between their groups add up"};
}

SchemeChoice choose_scheme(Context& context, const Store& graph, Task task,
                           std::optional<std::uint64_t> edges) {
  if (edges >= graph.info().edges) edges.reset();
  if (edges && task != Task::communities && is_below_forest(context, graph, *edges)) {
    SchemeChoice choice = choose_vertex_scheme(graph, task);
    choice.reason = "so few edges cannot connect all the vertices; " + choice.reason;
    return choice;
  }
  switch (task) {
    case Task::testing:
    case Task::drawing:
      return choose_vertex_scheme(graph, task);
    case Task::communities:
      return for_communities(context, graph, edges);
    case Task::learning:
      return for_learning(context, graph, edges);
    case Task::distances:
      return for_distances(context, graph);
    case Task::cuts:
      return for_cuts(context, graph, edges);
    case Task::ranking:
      break;
  }
  return {scheme_for(task), graph.info().directed ? "it keeps what each vertex sends and receives"
                                                  : "it keeps every vertex's strength"};
}

}  // namespace slim
