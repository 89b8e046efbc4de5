// The reweighting schemes give no ruined result: on any kind of graph, at any size, in any unit.
#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "slim/random.hpp"
#include "slim/schemes.hpp"
#include "support/catch.hpp"
#include "support/fixture.hpp"

namespace slim::test::ruin {
namespace {

PlainGraph graph_of_kind(const std::string& kind, bool directed) {
  constexpr u32 kSide = 50;
  PlainGraph graph{kSide * kSide, directed};
  const Random random(3, 0);
  u64 draws = 0;
  const auto below = [&](u32 limit, double skew) {
    return static_cast<u32>(limit * std::pow(random.unit(draws++), skew));
  };
  for (u32 v = 0; v < graph.vertices; ++v) {
    if (kind == "regular") {
      for (u32 step = 1; step <= 6; ++step) graph.edges.push_back({v, (v + step) % graph.vertices});
    } else if (kind == "road") {
      if (v % kSide > 0 && below(4, 1) > 0) graph.edges.push_back({v, v - 1});
      if (v >= kSide && below(4, 1) > 0) graph.edges.push_back({v - kSide, v});
    } else if (kind == "bipartite") {
      for (u32 left = v < 200 ? 0 : 1 + below(16, 3); left > 0; --left)
        graph.edges.push_back({v, below(200, 3)});
    } else {
      for (u32 left = kind == "sparse" ? 2 : 6; left > 0; --left)
        graph.edges.push_back({below(graph.vertices, 3), below(graph.vertices, 3)});
    }
  }
  graph.tidy();
  return graph;
}

/// Pareto's distribution, with no finite mean.
void give_heavy_tails(PlainGraph& graph) {
  graph.weights = WeightKind::strengths;
  for (size_t i = 0; i < graph.edges.size(); ++i)
    graph.edges[i].weight = std::pow(1 - Random(4, 0).unit(i), -1.3);
}

/// Cliques of `size` vertices in a row, each joined to the next by one edge.
PlainGraph joined_cliques(u32 count, u32 size, bool directed = false) {
  PlainGraph graph{count * size, directed};
  for (u32 u = 0; u < graph.vertices; ++u) {
    for (u32 v = u + 1; v % size != 0; ++v) graph.edges.push_back({u, v});
    if (u % size == size - 1 && u + 1 < graph.vertices) graph.edges.push_back({u, u + 1});
  }
  return graph;
}

std::vector<double> out_strengths(const PlainGraph& graph) {
  std::vector<double> sums(graph.vertices);
  for (const PlainEdge& edge : graph.edges) {
    sums[edge.u] += edge.weight * edge.factor;
    if (!graph.directed) sums[edge.v] += edge.weight * edge.factor;
  }
  return sums;
}

struct Outcome {
  PlainGraph kept;
  double total;  ///< Over the original's.
  double error;
  std::map<std::string, double> facts;
};

Outcome outcome_of(const PlainGraph& graph, const std::string& spec, JobOptions options = {}) {
  options.tiny_layout = options.working_memory != 0;
  Job job(options);
  const Store result = Scheme(spec).apply(job, to_store(job, graph));
  Outcome outcome{to_plain(job, result), 0, 0, result.info().history.back().facts};
  const std::vector<double> before = out_strengths(graph);
  const std::vector<double> after = out_strengths(outcome.kept);
  const auto sources = std::ranges::count_if(before, [](double sum) { return sum > 0; });
  for (size_t v = 0; v < before.size(); ++v) {
    if (before[v] > 0)
      outcome.error += std::abs(after[v] / before[v] - 1) / static_cast<double>(sources);
  }
  outcome.total =
      std::reduce(after.begin(), after.end()) / std::reduce(before.begin(), before.end());
  return outcome;
}

/// With the components, if the size allows.
Outcome balanced_at(const PlainGraph& graph, const std::string& keep) {
  try {
    return outcome_of(graph, "balanced:keep=" + keep);
  } catch (const Error&) {
    return outcome_of(graph, "balanced:connected=no,keep=" + keep);
  }
}

}  // namespace

TEST_CASE("balanced keeps the total strength and does as well as spectral, at every size") {
  const std::string kind = GENERATE("skewed", "sparse", "regular", "road", "bipartite");
  const bool directed = GENERATE(false, true);
  const bool weighted = GENERATE(false, true);
  PlainGraph graph = graph_of_kind(kind, directed);
  if (weighted) give_heavy_tails(graph);
  for (const std::string keep : {"0.01", "0.03", "0.1", "0.3", "0.6", "0.85", "0.99"}) {
    CAPTURE(kind, directed, weighted, keep);
    const Outcome found = balanced_at(graph, keep);
    CHECK(found.total == Approx(1).margin(0.025));
    CHECK(found.error <= 1.1 * outcome_of(graph, "spectral:keep=" + keep).error + 0.005);
    CHECK(std::ranges::all_of(found.kept.edges, [](auto& edge) { return edge.factor > 0.999999; }));
  }
}

TEST_CASE("a stage records the loss that a reader of its result finds") {
  const std::string spec =
      GENERATE("balanced:connected=no,", "spectral:", "resistance:", "uniform:reweight=yes,",
               "uniform:", "local-degree:");
  const bool directed = GENERATE(false, true);
  CAPTURE(spec, directed);
  const PlainGraph graph = random_graph(5, 500, 2500, directed, WeightKind::strengths);
  const Outcome found = outcome_of(graph, spec + "keep=0.1", {.working_memory = 12 * kMiB});
  const auto isolated = [](const PlainGraph& plain) {
    return static_cast<double>(std::ranges::count(plain.neighbours(), std::vector<u32>()));
  };
  CHECK(found.facts.at("isolated_vertices") == isolated(found.kept));
  CHECK(found.facts.at("isolated_vertices_before") == isolated(graph));
  if (spec == "uniform:" || spec == "local-degree:") {
    CHECK(!found.facts.contains("strength_error"));
  } else {
    CHECK(found.facts.at("strength_error") == Approx(found.error).epsilon(1e-5));
    CHECK(found.facts.at("total_strength_ratio") == Approx(found.total).epsilon(1e-5));
  }
}

TEST_CASE("the recorded flow error goes by the input's out-strengths") {
  const PlainGraph graph = random_graph(5, 500, 2500, true, WeightKind::strengths);
  const Outcome found = outcome_of(graph, "balanced:connected=no,keep=0.2");
  const std::vector<double> out = out_strengths(graph);
  const double mean = std::reduce(out.begin(), out.end()) / graph.vertices;
  std::vector<double> sent(graph.vertices, 1);
  for (const PlainEdge& edge : graph.edges) sent[edge.v] += edge.weight / mean;
  const auto flows_in = [&](const PlainGraph& plain) {
    std::map<u32, double> flows;
    for (const PlainEdge& edge : plain.edges)
      flows[edge.v] += sent[edge.u] * edge.weight * edge.factor / out[edge.u];
    return flows;
  };
  const auto before = flows_in(graph);
  auto after = flows_in(found.kept);
  double errors = 0;
  for (const auto& [v, flow] : before) errors += std::abs(after[v] / flow - 1);
  CHECK(found.facts.at("flow_error") ==
        Approx(errors / static_cast<double>(before.size())).epsilon(1e-4));
}

TEST_CASE("the unit of the strengths does not matter") {
  const std::string spec = GENERATE("balanced", "spectral", "resistance");
  const bool directed = GENERATE(false, true);
  const PlainGraph graph = random_graph(6, 400, 5000, directed, WeightKind::strengths);
  const Outcome plain = outcome_of(graph, spec + ":keep=0.3");
  for (const double unit : {1e18, 1e-20, 1e25, 1e-25, 1e200, 1e-200}) {
    CAPTURE(spec, directed, unit);
    PlainGraph scaled = graph;
    for (PlainEdge& edge : scaled.edges) edge.weight *= unit;
    const Outcome found = outcome_of(scaled, spec + ":keep=0.3");
    CHECK(found.error == Approx(plain.error).epsilon(0.05));
    CHECK(found.total == Approx(plain.total).epsilon(0.01));
  }
}

TEST_CASE("strengths that span forty orders of magnitude are kept at both ends of the range") {
  PlainGraph graph = joined_cliques(3, 60, GENERATE(false, true));
  graph.weights = WeightKind::strengths;
  for (PlainEdge& edge : graph.edges) edge.weight = std::pow(1e20, edge.u / 60);
  CHECK(outcome_of(graph, "balanced:keep=0.3").error < 0.05);
}

TEST_CASE("a bridge stays and weighs what it did, whatever the seed") {
  const std::string spec =
      GENERATE("balanced:keep=0.1", "balanced:keep=0.6", "resistance:keep=0.1",
               "spectral:keep=0.1,connected=yes", "uniform:keep=0.1,connected=yes,reweight=yes");
  const bool directed = GENERATE(false, true);
  const auto [count, size] = GENERATE(std::pair(2U, 200U), std::pair(60U, 30U));
  PlainGraph graph = joined_cliques(count, size, directed);
  for (u32 leaf = 0; leaf < 20; ++leaf) graph.edges.push_back({7 * leaf, graph.vertices++});
  graph.tidy();
  for (u64 seed = 1; seed <= 6; ++seed) {
    CAPTURE(spec, directed, count, seed);
    PlainGraph kept = outcome_of(graph, spec, {.seed = seed}).kept;
    std::erase_if(kept.edges, [size = size](auto& edge) { return edge.u / size == edge.v / size; });
    CHECK(kept.edges.size() == count - 1 + 20);
    for (const PlainEdge& edge : kept.edges) CHECK(edge.factor == Approx(1).epsilon(1e-12));
  }
}

TEST_CASE("resistance sees a cut of two edges between large cliques") {
  PlainGraph graph = joined_cliques(2, 400);
  graph.edges.push_back({0, 799});
  graph.tidy();
  for (u64 seed = 1; seed <= 4; ++seed) {
    const PlainGraph kept = outcome_of(graph, "resistance:keep=0.1", {.seed = seed}).kept;
    CHECK(std::ranges::count_if(kept.edges, [](auto& e) { return e.u / 400 != e.v / 400; }) == 2);
  }
}

TEST_CASE("rounding the factors does not bias a regular graph") {
  const std::string keep = GENERATE("0.8", "0.95", "0.99", "0.08");
  CAPTURE(keep);
  const Outcome found = outcome_of(joined_cliques(1, 400), "balanced:keep=" + keep);
  CHECK(found.total == Approx(1).margin(0.004));
}

TEST_CASE("edges of strength 0 make up the size that the others cannot") {
  const std::string spec = GENERATE("balanced", "spectral", "resistance");
  const size_t one_in = GENERATE(10U, 100000U);
  CAPTURE(spec, one_in);
  PlainGraph graph = random_graph(8, 300, 4000, false, WeightKind::strengths);
  for (size_t i = 0; i < graph.edges.size(); ++i) graph.edges[i].weight = (i + 1) % one_in == 0;
  const PlainGraph kept = outcome_of(graph, spec + ":keep=0.5").kept;
  CHECK(static_cast<double>(kept.edges.size()) ==
        Approx(0.5 * static_cast<double>(graph.edges.size())).epsilon(0.06));
}

}  // namespace slim::test::ruin
