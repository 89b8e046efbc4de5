// Grades against their bounds, and `check` against graphs that are not what they claim to be.
#include "check/grades.hpp"

#include <cmath>
#include <set>

#include "slim/edge_kernel.hpp"
#include "slim/schemes.hpp"
#include "slim/vertex_kernel.hpp"
#include "store/tables/store_data.hpp"
#include "support/catch.hpp"
#include "support/fixture.hpp"
#include "system/memory.hpp"

namespace slim::test {
namespace {

CheckResult graded(Context& context, const Store& original, const Store& compressed,
                   CheckOptions options = {}) {
  return Checker(context, original, std::move(options)).check(compressed);
}

/// A ring in which each vertex is also joined to the next but one.
PlainGraph braided_ring(u32 vertices) {
  PlainGraph graph{vertices};
  for (u32 v = 0; v < vertices; ++v)
    graph.edges.insert(graph.edges.end(), {{v, (v + 1) % vertices}, {v, (v + 2) % vertices}});
  graph.tidy();
  return graph;
}

PlainGraph first_vertices(PlainGraph graph, u32 count) {
  graph.vertices = count;
  std::erase_if(graph.edges, [&](const PlainEdge& e) { return std::max(e.u, e.v) >= count; });
  return graph;
}

/// The store as `compress --for` records it.
Store made_for(const Store& store, const std::string& task) {
  store.data().info.history.back().task = task;
  return store;
}

}  // namespace

TEST_CASE("a value on a bound has the better grade, and one that is not finite is poor") {
  const auto [metric, good, fair, step] = GENERATE(table<std::string, double, double, double>(
      {{"pagerank.kl", 0.02, 0.2, 1e-9},
       {"strengths.mean_error", 0.1, 0.3, 1e-9},
       {"sssp.mean_stretch", 1.1, 1.5, 1e-9},
       {"communities.modularity_ratio", 0.9, 0.75, -1e-9}}));
  CHECK(grade_of(metric, good) == Grade::good);
  CHECK(grade_of(metric, good + step) == Grade::fair);
  CHECK(grade_of(metric, fair) == Grade::fair);
  for (const double value : {fair + step, HUGE_VAL, -HUGE_VAL, std::nan("")})
    CHECK(grade_of(metric, value) == Grade::poor);
  CHECK(Requirement(requirement_for_good(metric)).met_by(good));
  CHECK(!Requirement(requirement_for_good(metric)).met_by(good + step));
}

TEST_CASE("strengths count only where factors are meant to restore them") {
  Job job;
  const Store store = to_store(job, braided_ring(300));
  for (const auto& [by, grade] :
       {std::pair(1.05, Grade::good), std::pair(1.2, Grade::fair), std::pair(30.0, Grade::poor)}) {
    const Store scaled =
        run_edge_kernel(job, store, {"scale"}, [by = by](Edge& edge) { edge.reweight(by); });
    const CheckResult result = graded(job, store, scaled);
    CHECK((result.grade == grade && result.graded_by == "strengths.mean_error"));
    CHECK(result.advice.empty() == (grade != Grade::poor));
    CHECK(result.passed());
  }
  PlainGraph clique{120};
  for (u32 v = 0; v < clique.vertices; ++v) {
    for (u32 u = 0; u < v; ++u) clique.edges.push_back({u, v});
  }
  clique.tidy();
  const Store dense = to_store(job, clique);
  const Store half = Scheme("uniform:keep=0.5").apply(job, dense);
  for (const Store& compressed :
       {half, Scheme("affinity:keep=0.6").apply(job, dense), to_store(job, to_plain(job, half)),
        Scheme("balanced:keep=0.5,weights=no").apply(job, dense),
        Scheme("spectral:keep=0.9").apply(job, half)}) {
    const CheckResult result = graded(job, dense, compressed);
    CHECK(result.value("strengths.mean_error") > 0.3);
    CHECK(result.grade == Grade::good);
  }
}

TEST_CASE("without a history, weights that differ from the original's are graded as factors") {
  Job job;
  PlainGraph graph = braided_ring(300);
  graph.weights = GENERATE(WeightKind::none, WeightKind::strengths);
  const Store store = to_store(job, graph);
  graph.weights = WeightKind::strengths;
  std::erase_if(graph.edges, [](const PlainEdge& e) { return (e.v - e.u) % 2 == 0; });
  CHECK(graded(job, store, to_store(job, graph)).grade == Grade::good);
  for (PlainEdge& edge : graph.edges) edge.weight = 7;
  CHECK(graded(job, store, to_store(job, graph)).grade == Grade::poor);
}

TEST_CASE("a directed graph whose strengths arrive at the wrong vertices is poor") {
  // Each vertex has an arc to the next two. Those into odd vertices go, and the others double.
  Job job;
  PlainGraph graph{300, true};
  for (u32 v = 0; v < 300; ++v)
    graph.edges.insert(graph.edges.end(), {{v, (v + 1) % 300}, {v, (v + 2) % 300}});
  graph.tidy();
  const Store store = to_store(job, graph);
  const Store skewed = run_edge_kernel(job, store, {"skew"}, [](Edge& edge) {
    edge.reweight(2);
    if (edge.target() % 2 == 1) edge.remove();
  });
  const CheckResult result = graded(job, store, skewed, {{"strengths"}});
  CHECK(result.value("strengths.mean_error") == 0);
  CHECK(result.value("strengths.in_mean_error") == 1);
  CHECK(result.value("strengths.flow_mean_error") == 1);
  CHECK(result.grade == Grade::poor);
}

TEST_CASE("the errors of in-strengths and flows equal those of plain sums") {
  Job job({.working_memory = 5 * kMiB});
  const PlainGraph graph = random_graph(2, 400, 3000, true, WeightKind::strengths);
  const Store store = to_store(job, graph);
  const Store sample = Scheme("spectral:keep=0.5").apply(job, store);
  using Sums = std::vector<double>;
  const auto sums_at = [](const PlainGraph& some, u32 PlainEdge::*end, const auto& rate) {
    Sums sums(some.vertices);
    for (const PlainEdge& e : some.edges) sums[e.*end] += e.weight * e.factor * rate(e.u);
    return sums;
  };
  const auto whole = [](u32) { return 1.0; };
  const Sums in = sums_at(graph, &PlainEdge::v, whole);
  double mean = 0;
  for (const double strength : in) mean += strength / graph.vertices;
  const auto flows = [&](const PlainGraph& some) {
    const Sums out = sums_at(some, &PlainEdge::u, whole);
    return sums_at(some, &PlainEdge::v, [&](u32 u) { return (1 + in[u] / mean) / out[u]; });
  };
  const auto error = [](const Sums& before, const Sums& after) {
    double sum = 0;
    for (size_t v = 0; v < before.size(); ++v)
      sum += before[v] > 0 ? std::abs(after[v] / before[v] - 1) : 0;
    return sum / static_cast<double>(std::ranges::count_if(before, [](double x) { return x > 0; }));
  };
  const PlainGraph kept = to_plain(job, sample);
  const CheckResult result = graded(job, store, sample);
  CHECK(std::abs(result.value("strengths.in_mean_error").value() -
                 error(in, sums_at(kept, &PlainEdge::v, whole))) < 1e-9);
  CHECK(std::abs(result.value("strengths.flow_mean_error").value() -
                 error(flows(graph), flows(kept))) < 1e-9);
}

TEST_CASE("foreign edges are counted, and are poor unless a stage may add edges") {
  Job job({.working_memory = 5 * kMiB});
  const bool directed = GENERATE(false, true);
  const PlainGraph graph = random_graph(1, 300, 3000, directed);
  const Store store = to_store(job, graph);
  const Store other = to_store(job, random_graph(2, 300, 1500, directed));
  const auto count_foreign = [&](const Store& compressed) {
    std::set<std::pair<u32, u32>> pairs;
    for (const PlainEdge& edge : to_plain(job, compressed).edges) pairs.emplace(edge.u, edge.v);
    for (const PlainEdge& edge : graph.edges) pairs.erase({edge.u, edge.v});
    return pairs.size();
  };
  for (const Store& unrelated : {other, Scheme("uniform:keep=0.9").apply(job, other)}) {
    const CheckResult result = graded(job, store, unrelated);
    CHECK(result.foreign_edges == count_foreign(unrelated));
    CHECK((result.grade == Grade::poor && result.graded_by == "foreign_edges"));
  }
  CHECK(graded(job, store, Scheme("uniform:keep=0.9").apply(job, store)).foreign_edges == 0);
}

TEST_CASE("summaries and merged vertices may have edges that the original lacks") {
  Job job;
  PlainGraph graph{80};  // Two sides of 40, with nearly all the edges between them.
  for (u32 u = 0; u < 40; ++u) {
    for (u32 v = 40; v < 80; ++v) {
      if (v != u + 40) graph.edges.push_back({u, v});
    }
  }
  for (const auto& [spec, plain] :
       {std::pair("summary:epsilon=0.2", graph), std::pair("collapse:p=1", braided_ring(300)),
        std::pair("coarsen:keep=0.3", braided_ring(300))}) {
    INFO(spec);
    const Store store = to_store(job, plain);
    const CheckResult result = graded(job, store, Scheme(spec).apply(job, store));
    CHECK(result.foreign_edges > 0);
    CHECK((result.graded_by != "foreign_edges" && result.passed()));
    CHECK(result.missing_vertices == 0);
  }
}

TEST_CASE("a vertex that is missing is exempt from a guarantee only if a stage removed it") {
  using Kind = Guarantee::Kind;
  const Guarantee guarantee = GENERATE(values<Guarantee>({{Kind::components},
                                                          {Kind::hop_stretch, 3},
                                                          {Kind::stretch, 3},
                                                          {Kind::degree_share, 0.25},
                                                          {Kind::no_isolated_vertices},
                                                          {Kind::neighbourhood_error, 0.75},
                                                          {Kind::least_degree, 1}}));
  INFO(to_string(guarantee.kind));
  Job job;
  PlainGraph graph = braided_ring(200);
  std::erase_if(graph.edges, [](const PlainEdge& e) { return e.v - e.u > 2; });
  const Store store = to_store(job, graph);
  const Store part = to_store(job, first_vertices(graph, 150));
  const auto first_only = [&](const Store& input, u32 count) {
    return run_vertex_kernel(job, input, {"cut", {}, {guarantee}}, [count](VertexView& vertex) {
      if (vertex.vertex() >= count) vertex.remove();
    });
  };
  const CheckResult removed = graded(job, store, first_only(store, 140));
  CHECK((removed.passed() && removed.missing_vertices == 0));
  for (const u32 count : {150U, 140U}) {
    const CheckResult missing = graded(job, store, first_only(part, count));
    CHECK((!missing.passed() && missing.missing_vertices == 50));
    CHECK((missing.grade == Grade::poor && missing.graded_by == "guarantees"));
  }
}

TEST_CASE("groups do not hide the edges between missing vertices") {
  Job job;
  PlainGraph graph = braided_ring(200);
  const Store coarse = Scheme("coarsen:keep=0.5").apply(job, to_store(job, graph));
  graph.vertices += 2;
  graph.edges.push_back({200, 201});
  const CheckResult result = graded(job, to_store(job, graph), coarse);
  CHECK(result.missing_vertices == 2);
  REQUIRE(result.guarantees.size() == 2);
  for (const GuaranteeResult& tested : result.guarantees)
    CHECK(tested.verdict == GuaranteeResult::Verdict::broken);
}

TEST_CASE("the task is that of the options, or else of the history") {
  Job job;
  const Store store = to_store(job, braided_ring(300));
  const Store ring = run_edge_kernel(job, store, {"ring"}, [](Edge& edge) {
    if ((edge.target() - edge.source()) % 2 == 0) edge.remove();
  });
  Checker checker(job, store);
  CHECK(checker.check(ring).grade == Grade::good);
  const Store later = Scheme("uniform:keep=1").apply(job, ring);
  later.data().info.history[0].task = "distances";
  const CheckResult result = checker.check(later);
  CHECK((result.task == Task::distances && result.value("pagerank.kl")));
  CHECK((result.grade == Grade::poor && result.graded_by == "sssp.mean_stretch"));
  CHECK(!checker.check(made_for(ring, "a task of a later release")).value("sssp.mean_stretch"));
  CHECK(graded(job, store, later, {.task = Task::ranking}).graded_by == "ppr.distance");
  CHECK(graded(job, store, ring, {{"bfs"}}).graded_by == "bfs.mean_stretch");
  CHECK(!graded(job, store, ring, {{"degrees"}}).grade);
}

TEST_CASE("there is no grade if the task's algorithm does not fit the budget") {
  Job job;
  const Store store = to_store(job, braided_ring(300));
  const Store sample = made_for(Scheme("uniform:keep=0.99").apply(job, store), "distances");
  budget_of(job).limit(kMiB);
  const CheckResult result = graded(job, store, sample);
  CHECK((!result.grade && result.passed()));
  CHECK(result.advice.find("--memory") != std::string::npos);
}

}  // namespace slim::test
