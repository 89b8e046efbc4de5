// resistance, neighbours, backbone, coarsen and affinity, each against a plain method.
#include "slim/task_schemes.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <mutex>
#include <set>

#include "base/shuffle.hpp"
#include "schemes/resistance/leverage.hpp"
#include "slim/check.hpp"
#include "slim/schemes.hpp"
#include "store/tables/edge_table.hpp"
#include "store/tables/vertex_mapping.hpp"
#include "support/catch.hpp"
#include "support/fixture.hpp"

namespace slim::test::task_schemes {
namespace {

using Ends = std::pair<u32, u32>;
using Kind = Guarantee::Kind;
using Verdict = GuaranteeResult::Verdict;

constexpr JobOptions kCramped{.threads = 3, .array_memory = 2000};

std::set<Ends> ends_in(const PlainGraph& graph) {
  std::set<Ends> ends;
  for (const PlainEdge& edge : graph.edges) ends.emplace(edge.u, edge.v);
  return ends;
}

Verdict verdict_on(Job& job, const Store& original, const Store& compressed, Kind kind) {
  for (const GuaranteeResult& result :
       Checker(job, original, {.algorithms = {"degrees"}}).check(compressed).guarantees) {
    if (result.guarantee.kind == kind) return result.verdict;
  }
  return Verdict::untested;
}

/// `count` cliques of `size` in a row, each joined to the next by one edge.
PlainGraph cliques(u32 count, u32 size) {
  PlainGraph graph{count * size};
  for (u32 u = 0; u < graph.vertices; ++u) {
    for (u32 v = u + 1; v < graph.vertices && (v / size == u / size || v == u + 1); ++v)
      graph.edges.push_back({u, v});
  }
  return graph;
}

/// Each edge's strength times its resistance, from the inverse of the slightly grounded Laplacian.
std::vector<double> plain_leverages(const PlainGraph& graph) {
  const u32 n = graph.vertices;
  std::vector<std::vector<double>> matrix(n, std::vector<double>(n));
  for (u32 v = 0; v < n; ++v) matrix[v][v] = 1e-7;
  for (const auto& [u, v, weight, factor] : graph.edges) {
    matrix[u][u] += weight;
    matrix[v][v] += weight;
    matrix[u][v] = matrix[v][u] = -weight;
  }
  for (u32 k = 0; k < n; ++k) {  // Gauss-Jordan elimination in place.
    const double pivot = std::exchange(matrix[k][k], 1);
    for (double& entry : matrix[k]) entry /= pivot;
    for (u32 i = 0; i < n; ++i) {
      const double times = i == k ? 0 : std::exchange(matrix[i][k], 0);
      for (u32 j = 0; j < n; ++j) matrix[i][j] -= times * matrix[k][j];
    }
  }
  std::vector<double> leverages;
  leverages.reserve(graph.edges.size());
  for (const auto& [u, v, weight, factor] : graph.edges)
    leverages.push_back(weight * (matrix[u][u] + matrix[v][v] - 2 * matrix[u][v]));
  return leverages;
}

}  // namespace

TEST_CASE("the schemes for tasks give the same bytes and keep their promises in any budget") {
  const std::string spec =
      GENERATE("resistance:keep=0.4", "neighbours:k=3", "neighbours:keep=0.4,pick=strongest",
               "backbone:keep=0.3,connected=yes", "coarsen:keep=0.1", "affinity:keep=0.3");
  const bool directed = GENERATE(false, true);
  const auto weights = GENERATE(WeightKind::none, WeightKind::strengths, WeightKind::lengths);
  CAPTURE(spec, directed, weights);
  const auto bytes = [&](const JobOptions& options) {
    Job job(options);
    const Store original = to_store(job, random_graph(5, 300, 2400, directed, weights));
    const Store graph = Scheme(spec).apply(job, original);
    const CheckResult check = Checker(job, original, {.algorithms = {"degrees"}}).check(graph);
    CHECK(!check.guarantees.empty());
    for (const GuaranteeResult& result : check.guarantees) {
      INFO(to_string(result.guarantee.kind) << ": " << result.detail);
      CHECK(result.verdict == Verdict::held);
    }
    return store_bytes(graph);
  };
  CHECK((bytes({.threads = 1}) == bytes(kCramped)));
}

TEST_CASE("estimated leverages are close to those of the inverse Laplacian") {
  const PlainGraph graph =
      GENERATE(cliques(5, 20), random_graph(2, 150, 500, false, WeightKind::strengths));
  Job job(kCramped);
  const EdgePasses edges(job, to_store(job, graph));
  const auto found = resistance::estimate_leverages(edges, 1, 100);
  std::map<Ends, double> estimates;
  std::mutex mutex;
  edges.for_each(
      {"reading"},
      [&](const Edge& edge, u8 number) {
        const std::lock_guard lock(mutex);
        estimates[{edge.source(), edge.target()}] = resistance::Leverages::of_class(number);
      },
      found.classes.reading());
  const std::vector<double> exact = plain_leverages(graph);
  double errors = 0;
  for (size_t i = 0; i < exact.size(); ++i) {
    const double ratio = estimates.at({graph.edges[i].u, graph.edges[i].v}) / exact[i];
    CHECK((ratio > 0.3 && ratio < 3));
    errors += std::abs(ratio - 1);
  }
  CHECK(errors / static_cast<double>(exact.size()) < 0.15);
}

TEST_CASE("resistance keeps the bridges between cliques, and the size and strength on average") {
  const PlainGraph graph = cliques(6, 30);
  double edges = 0;
  double strength = 0;
  for (u64 seed = 1; seed <= 10; ++seed) {
    Job job({.seed = seed, .tiny_layout = false});
    const PlainGraph kept =
        to_plain(job, Scheme("resistance:keep=0.3").apply(job, to_store(job, graph)));
    CHECK(std::ranges::count(plain_components(kept), 0U) == graph.vertices);
    edges += static_cast<double>(kept.edges.size());
    for (const PlainEdge& edge : kept.edges) strength += edge.factor;
  }
  const double all = 10 * static_cast<double>(graph.edges.size());
  CHECK(edges / all == Approx(0.3).epsilon(0.04));
  CHECK(strength / all == Approx(1).epsilon(0.04));
}

TEST_CASE("a shuffle is a permutation, and gives every index every place alike") {
  const Random random(1, 0);
  for (const u32 count : {1U, 2U, 3U, 7U, 8U, 9U, 100U, 4097U}) {
    std::set<u32> places;
    for (u32 i = 0; i < count; ++i) places.insert(shuffled(i, count, random.bits(count)));
    CHECK((places.size() == count && *places.rbegin() == count - 1));
  }
  std::array<int, 5> seen{};
  for (u64 key = 0; key < 10000; ++key) ++seen.at(shuffled(3, 5, random.bits(key)));
  for (const int times : seen) CHECK(std::abs(times - 2000) < 200);
}

TEST_CASE("neighbours keeps the edges that either end puts first") {
  const bool directed = GENERATE(false, true);
  const auto weights = GENERATE(WeightKind::strengths, WeightKind::lengths);
  PlainGraph graph = random_graph(3, 200, 1500, directed, weights);
  for (PlainEdge& edge : graph.edges) edge.weight += Random(1, 1).unit(edge_key(edge.u, edge.v));
  std::vector<std::map<double, Ends>> lines(graph.vertices);
  for (const auto& [u, v, weight, factor] : graph.edges) {
    const double order = weights == WeightKind::lengths ? weight : -weight;
    lines[u][order] = {u, v};
    if (!directed) lines[v][order] = {u, v};
  }
  std::set<Ends> expected;
  size_t picks = 0;
  for (auto& line : lines) {
    for (int i = 0; i < 2 && !line.empty(); ++i, ++picks)
      expected.insert(line.extract(line.begin()).mapped());
  }
  Job job(kCramped);
  const Store store = to_store(job, graph);
  const Store strongest = Scheme("neighbours:k=2,pick=strongest").apply(job, store);
  CHECK((ends_in(to_plain(job, strongest)) == expected));
  const u64 drawn = Scheme("neighbours:k=2").apply(job, store).info().edges;
  CHECK((directed ? drawn == picks : drawn <= picks && drawn > picks / 2));
}

TEST_CASE("backbone keeps the edges that the disparity filter's formula does") {
  const bool directed = GENERATE(false, true);
  PlainGraph graph = random_graph(8, 200, 2500, directed, WeightKind::strengths);
  std::map<std::pair<u32, bool>, std::pair<double, int>> sums;  // By vertex and side.
  for (auto& [u, v, weight, factor] : graph.edges) {
    weight = 1 / (0.01 + Random(1, 1).unit(edge_key(u, v)));
    for (const auto& end : {std::pair(u, false), std::pair(v, directed)}) {
      sums[end].first += weight;
      ++sums[end].second;
    }
  }
  std::set<Ends> expected;
  for (const auto& [u, v, weight, factor] : graph.edges) {
    for (const auto& [sum, degree] : {sums[{u, false}], sums[{v, directed}]}) {
      if (std::pow(1 - weight / sum, degree - 1) < 0.2) expected.emplace(u, v);
    }
  }
  REQUIRE(expected.size() > 100);
  Job job(kCramped);
  const Store store = to_store(job, graph);
  CHECK((ends_in(to_plain(job, Scheme("backbone:alpha=0.2").apply(job, store))) == expected));
  const Store sized = Scheme("backbone:edges=" + std::to_string(expected.size())).apply(job, store);
  CHECK((ends_in(to_plain(job, sized)) == expected));
  CHECK(sized.info().history[0].facts.at("alpha") == Approx(0.2).margin(0.01));
}

TEST_CASE("coarsen adds up the strengths between and within its groups, at the size asked for") {
  const bool directed = GENERATE(false, true);
  const double keep = GENERATE(0.7, 0.2, 0.03, 0.0);
  CAPTURE(directed, keep);
  const PlainGraph graph = random_graph(6, 900, 6000, directed, WeightKind::strengths);
  Job job({.array_memory = 20000});
  const Store store = to_store(job, graph);
  const Store coarse = Scheme("coarsen:keep=" + std::to_string(keep)).apply(job, store);
  CHECK(static_cast<double>(coarse.info().edges) ==
        Approx(keep * static_cast<double>(graph.edges.size())).epsilon(0.1));

  std::vector<Vertex> groups(graph.vertices);
  map_vertices(job, store, coarse).read(0, groups);
  std::map<u64, double> expected;
  for (const auto& [u, v, weight, factor] : graph.edges)
    expected[directed ? edge_key(groups[u], groups[v]) : pair_key(groups[u], groups[v])] += weight;
  std::map<u64, double> found;
  for (const std::string& table : {kEdgeTable, kLoopTable}) {
    EdgeCursor cursor({coarse, table});
    for (EdgeBlock block; cursor.next(block);) {
      for (size_t i = 0; i < block.size(); ++i) found[block.keys[i]] = block.weight(i);
    }
  }
  CHECK((found == expected));
  CHECK(verdict_on(job, store, coarse, Kind::components) == Verdict::held);
}

TEST_CASE("coarsen merges cliques before it merges across them") {
  const PlainGraph graph = cliques(40, 8);
  Job job;
  const Store store = to_store(job, graph);
  const Store coarse = Scheme("coarsen:edges=80").apply(job, store);
  std::vector<Vertex> groups(graph.vertices);
  map_vertices(job, store, coarse).read(0, groups);
  const auto is_merged_bridge = [&](const PlainEdge& edge) {
    return edge.u / 8 != edge.v / 8 && groups[edge.u] == groups[edge.v];
  };
  CHECK(std::ranges::count_if(graph.edges, is_merged_bridge) <= 6);
}

TEST_CASE("check sees a lost neighbour, and strength that has moved between groups") {
  Job job;
  const Store store = to_store(job, cliques(3, 6));
  const auto claiming = [&](Guarantee guarantee, auto kernel) {
    const Store made = EdgePasses(job, store).rewrite({"claim", {}, {guarantee}}, kernel);
    return verdict_on(job, store, made, guarantee.kind);
  };
  const auto thin_out = [](Edge& edge) {
    if (edge.source() == 0 && edge.target() > 2) edge.remove();
  };
  CHECK(claiming({Kind::least_degree, 2}, thin_out) == Verdict::held);
  CHECK(claiming({Kind::least_degree, 3}, thin_out) == Verdict::broken);
  CHECK(claiming({Kind::group_cuts}, [](Edge&) {}) == Verdict::held);
  CHECK(claiming({Kind::group_cuts}, [](Edge& edge) {
          if (edge.source() == 0 && edge.target() < 3) edge.reweight(edge.target() - 0.5);
        }) == Verdict::broken);
}

TEST_CASE("affinity spends its size inside communities") {
  PlainGraph graph = cliques(20, 12);
  for (u32 u = 0; u < graph.vertices; ++u) {
    for (const u32 step : {29U, 71U}) graph.edges.push_back({u, (u + step) % graph.vertices});
  }
  graph.tidy();  // Over a quarter of the edges now run between cliques.
  Job job;
  const PlainGraph kept =
      to_plain(job, Scheme("affinity:edges=600").apply(job, to_store(job, graph)));
  const auto between =
      std::ranges::count_if(kept.edges, [](auto& edge) { return edge.u / 12 != edge.v / 12; });
  CHECK((between >= 19 && between < 30));  // It takes 19 to keep them connected.
}

TEST_CASE("each task's scheme keeps the components at the size asked for") {
  const PlainGraph graph = random_graph(7, 400, 4000, GENERATE(false, true));
  Job job({.tiny_layout = false});
  const Store store = to_store(job, graph);
  for (const std::string& task : task_names()) {
    if (task == "testing" || task == "drawing") continue;  // These let vertices go.
    const std::string spec = scheme_for(task_named(task));
    INFO(spec);
    const Store kept =
        Scheme(spec + (spec.find(':') == spec.npos ? ":" : ",") + "edges=900").apply(job, store);
    CHECK(kept.info().edges == 900);
    CHECK(verdict_on(job, store, kept, Kind::components) == Verdict::held);
  }
}

TEST_CASE("schemes that take absolute values say so once when they meet negative strengths") {
  const std::string spec = GENERATE("balanced", "spectral", "resistance", "backbone", "coarsen",
                                    "affinity", "neighbours");
  const bool negative = GENERATE(false, true);
  CAPTURE(spec, negative);
  PlainGraph graph = random_graph(1, 60, 400, false, WeightKind::strengths);
  if (negative) graph.edges[7].weight = graph.edges[9].weight = -2;
  Job job;
  static_cast<void>(Scheme(spec + (spec == "neighbours" ? ":pick=strongest," : ":") + "keep=0.5")
                        .apply(job, to_store(job, graph)));
  CHECK(std::ranges::count_if(job.notices(), [&](const std::string& text) {
          return text.starts_with("the strength is negative on 2 of") &&
                 text.find(spec) != text.npos;
        }) == (negative ? 1 : 0));
}

}  // namespace slim::test::task_schemes
