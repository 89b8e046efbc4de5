// Metrics against their definitions, and guarantees against stages that break them.
#include "slim/check.hpp"

#include <cmath>

#include "slim/edge_kernel.hpp"
#include "slim/metrics.hpp"
#include "slim/schemes.hpp"
#include "support/catch.hpp"
#include "support/fixture.hpp"

#include "system/memory.hpp"

namespace slim::test {
namespace {

using Promised = Guarantee::Kind;
using Verdict = GuaranteeResult::Verdict;

VertexValues series(Context& context, const std::vector<double>& values) {
  return {context, values.size(), [&](Vertex vertex) { return values[vertex]; }};
}

bool near(std::optional<double> found, double expected) {
  return found && std::abs(*found - expected) <= 1e-12;
}

CheckResult checked(Context& context, const Store& original, const Store& compressed,
                    std::vector<std::string> algorithms = {"degrees"},
                    AlgorithmOptions options = {}) {
  return Checker(context, original, {std::move(algorithms), {}, std::move(options)})
      .check(compressed);
}

GuaranteeResult verdict_on(const CheckResult& result, Promised kind) {
  const auto found = std::ranges::find(result.guarantees, kind,
                                       [](const GuaranteeResult& r) { return r.guarantee.kind; });
  REQUIRE(found != result.guarantees.end());
  return *found;
}

/// A stage that claims `guarantee`, and removes the edges for which `goes` is true.
Store claiming(Context& context, const Store& input, Guarantee guarantee,
               const std::function<bool(u32, u32)>& goes) {
  return run_edge_kernel(context, input, {"claim", {}, {guarantee}}, [&](Edge& edge) {
    if (goes(edge.source(), edge.target())) edge.remove();
  });
}

}  // namespace

TEST_CASE("divergences equal those worked out by hand") {
  Job job;
  const Divergence plain = divergence(series(job, {2, 2}), series(job, {1, 3}));
  CHECK(near(plain.kl, 1 - std::log2(3) / 2));
  // The entropy of the mean, less the mean of the entropies.
  const auto entropy = [](double p) { return -p * std::log2(p) - (1 - p) * std::log2(1 - p); };
  CHECK(near(plain.js, entropy(0.375) - (1 + entropy(0.25)) / 2));

  // The zero counts as 1, half of the 2, which gives (1/3, 2/3).
  const Divergence disjoint = divergence(series(job, {5, 0}), series(job, {0, 2}));
  CHECK(near(disjoint.kl, std::log2(3)));
  CHECK(near(disjoint.js, 1));
}

TEST_CASE("reordered pairs and neighbours equal a count over all of them") {
  Job job;
  const u64 distinct = GENERATE(3U, 40U, 100000U);
  const PlainGraph graph = random_graph(3, 700, 2000);
  std::vector<double> a;
  std::vector<double> b;
  for (u32 v = 0; v < graph.vertices; ++v) {
    a.push_back(static_cast<double>(Random(1, 0).bits(v) % distinct) - 1);
    b.push_back(a.back() + static_cast<double>(Random(2, 0).bits(v) % distinct));
  }
  const auto cost = [&](u32 u, u32 v) {
    if ((a[u] == a[v]) != (b[u] == b[v])) return 0.5;
    return (a[u] - a[v]) * (b[u] - b[v]) < 0 ? 1.0 : 0.0;
  };
  double pairs = 0;
  for (u32 v = 0; v < graph.vertices; ++v) {
    for (u32 u = 0; u < v; ++u) pairs += cost(u, v);
  }
  double neighbours = 0;
  for (const PlainEdge& edge : graph.edges) neighbours += cost(edge.u, edge.v);
  CHECK(near(reordered_pairs(job, series(job, a), series(job, b)), pairs / (700.0 * 699 / 2)));
  CHECK(near(reordered_neighbours(job, to_store(job, graph), series(job, a), series(job, b)),
             neighbours / static_cast<double>(graph.edges.size())));
}

TEST_CASE("reordered pairs are exact when the sorts spill") {
  Job job({.working_memory = 5 * kMiB});
  constexpr u32 kSize = 400000;
  constexpr u32 kMoved = 1000;
  const VertexValues before(job, kSize, [](Vertex v) { return v; });
  const VertexValues after(job, kSize, [](Vertex v) { return (v + kMoved) % kSize; });
  CHECK(near(reordered_pairs(job, before, after),
             1.0 * kMoved * (kSize - kMoved) / (0.5 * kSize * (kSize - 1))));
}

TEST_CASE("the top overlap gives ties to the lower vertex") {
  Job job;
  CHECK(top_overlap(series(job, {9, 5, 5, 1}), series(job, {0, 7, 1, 8}), 2) == 0.5);
  CHECK(top_overlap(series(job, {9, 5, 5, 1}), series(job, {0, 1, 7, 8}), 2) == 0);
}

TEST_CASE("the metrics of a broken ring equal those worked out by hand") {
  // The ring 0-1-2-3-4-5-0 with the tail 3-6 loses 0-5 and 3-6.
  Job job;
  PlainGraph graph{
      7, false, WeightKind::lengths, {{0, 1}, {0, 5, 2}, {1, 2}, {2, 3}, {3, 4}, {3, 6}, {4, 5}}};
  const Store ring = to_store(job, graph);
  std::erase_if(graph.edges, [](const PlainEdge& e) { return e.weight == 2 || e.v == 6; });
  const CheckResult result = checked(job, ring, to_store(job, graph), {"all"}, {.sources = {"0"}});

  CHECK(near(result.value("bfs.mean_stretch"), (1 + 1 + 1 + 2 + 5) / 5.0));
  CHECK(near(result.value("bfs.worst_stretch"), 5));
  CHECK(near(result.value("bfs.unreachable_pairs"), 1 / 6.0));
  CHECK(near(result.value("bfs.critical_edges_ratio"), 5 / 7.0));
  CHECK(near(result.value("bfs.critical_edges_kept"), 5 / 7.0));
  CHECK(near(result.value("sssp.mean_stretch"), (1 + 1 + 1 + 4 / 3.0 + 2.5) / 5));
  CHECK(near(result.value("components.ratio"), 2));
  CHECK(near(result.value("components.disconnected_pairs"), 6 / 21.0));
  CHECK(near(result.value("mst.ratio"), 5 / 6.0));
  // Degrees 0 to 3 occur (0, 1, 5, 1) and (1, 2, 4, 0) times; the last zero counts as a half.
  CHECK(near(result.value("degrees.kl"),
             (std::log2(0.5) + 5 * std::log2(1.25) + std::log2(2)) / 7 + std::log2(7.5 / 7)));
  REQUIRE(result.degree_bins.size() == 3);
  CHECK((result.degree_bins[2].original == 6 && result.degree_bins[2].compressed == 4));
}

TEST_CASE("doubling every strength doubles the form and the cuts") {
  Job job;
  const Store store = to_store(job, random_graph(1, 200, 900));
  const Store doubled =
      run_edge_kernel(job, store, {"double"}, [](Edge& edge) { edge.reweight(2); });
  const CheckResult result = checked(job, store, doubled, {"laplacian", "cut", "pagerank", "sssp"});
  CHECK(near(result.value("laplacian.mean_error"), 1));
  CHECK(near(result.value("laplacian.worst_error"), 1));
  CHECK(near(result.value("laplacian.eigenvalue_ratio"), 2));
  CHECK(near(result.value("cut.same_ratio"), 2));
  CHECK(near(result.value("cut.found_ratio"), 1));
  CHECK(near(result.value("pagerank.kl"), 0));
  CHECK(near(result.value("sssp.worst_stretch"), 1));
}

TEST_CASE("a graph checked against itself shows no loss") {
  Job job;
  const u32 vertices = GENERATE(0U, 1U, 200U);
  const bool directed = GENERATE(false, true);
  const Store store =
      to_store(job, vertices > 1 ? random_graph(1, vertices, 600, directed, WeightKind::strengths)
                                 : PlainGraph{vertices, directed});
  const CheckResult result = checked(job, store, store, {"all"});
  REQUIRE(result.comparisons.size() == algorithm_names().size() - 1);  // There are no labels.
  for (const Comparison& comparison : result.comparisons) {
    CHECK(comparison.skipped.empty());
    for (const Metric& metric : comparison.metrics) {
      INFO(comparison.algorithm << "." << metric.name);
      CHECK(metric.value == (metric.goal == Metric::Goal::lower ? 0 : 1));
    }
  }
}

TEST_CASE("one checker gives each graph what a fresh one would") {
  Job job;
  const Store store = to_store(job, random_graph(2, 200, 900));
  Checker checker(job, store, {{"pagerank", "bfs", "triangles"}});
  const Store first = Scheme("uniform:keep=0.5").apply(job, store);
  const Store second = Scheme("uniform:keep=0.5").apply(job, first);
  CHECK(checker.check(first).passed());
  const CheckResult result = checker.check(second);
  const CheckResult fresh = checked(job, store, second, {"pagerank", "bfs"});
  CHECK(result.value("pagerank.kl") == fresh.value("pagerank.kl"));
  CHECK(result.value("bfs.mean_stretch") == fresh.value("bfs.mean_stretch"));
  CHECK(result.value("triangles.estimate_compressed") ==
        64 * result.value("triangles.compressed").value());
}

TEST_CASE("removed vertices are isolated, and collapsed ones take their group's results") {
  Job job;
  const Store store =
      to_store(job, {5, false, WeightKind::none, {{0, 1}, {1, 2}, {1, 3}, {2, 3}, {3, 4}}});
  const CheckResult pruned =
      checked(job, store, Scheme("low-degree:max=1").apply(job, store), {"components"});
  CHECK(pruned.value("components.compressed") == 3);
  CHECK(verdict_on(pruned, Promised::components).verdict == Verdict::held);

  const CheckResult merged =
      checked(job, store, Scheme("collapse:p=1").apply(job, store), {"all"}, {.sources = {"0"}});
  CHECK(merged.value("components.compressed") == 1);
  CHECK(merged.value("components.largest_compressed") == 5);
  CHECK(merged.value("degrees.isolated_compressed") == 0);
  CHECK(merged.value("bfs.unreachable_pairs") == 0);
  CHECK(near(merged.value("bfs.mean_stretch"), (1 + 0.5 + 0.5 + 2 / 3.0) / 4));
  CHECK(merged.value("independent-set.compressed") <= 2);
  CHECK(verdict_on(merged, Promised::components).verdict == Verdict::held);
}

TEST_CASE("each kind of guarantee is seen to hold, and to break") {
  // A clique of 40 whose edge 0-1 alone is light, with the tail 39-40.
  PlainGraph graph{41, false, WeightKind::lengths};
  for (u32 u = 0; u < 40; ++u) {
    for (u32 v = u + 1; v < 40; ++v) graph.edges.push_back({u, v, v == 1 ? 1.0 : 3.0});
  }
  graph.edges.push_back({39, 40});
  Job job;
  const Store store = to_store(job, graph);

  using Goes = std::function<bool(u32, u32)>;
  const Goes light = [](u32, u32 v) { return v == 1; };
  const Goes heavy = [](u32 u, u32 v) { return u == 2 && v == 3; };
  const Goes tail = [](u32, u32 v) { return v == 40; };
  const Goes most_of_one = [](u32 u, u32 v) { return u == 0 && v > 10; };
  const Goes half = [](u32 u, u32 v) { return (u + v) % 2 == 0; };
  const Goes none = [](u32, u32) { return false; };
  const std::vector<std::tuple<Guarantee, Goes, Goes>> cases{
      {{Promised::components}, most_of_one, tail},
      {{Promised::hop_stretch, 2}, most_of_one, tail},
      {{Promised::hop_stretch, 1}, none, heavy},
      {{Promised::stretch, 2}, heavy, light},
      {{Promised::degree_share, 0.5}, heavy, most_of_one},
      {{Promised::mst_weight}, heavy, light},
      {{Promised::neighbourhood_error, 0.1}, heavy, most_of_one},
      {{Promised::edge_count, 780}, heavy, none},
      {{Promised::no_isolated_vertices}, most_of_one, tail},
      {{Promised::unbiased_counts, 0.5}, half, heavy},
      {{Promised::unbiased_laplacian}, none, half},
  };
  for (const auto& [guarantee, harmless, harmful] : cases) {
    INFO(to_string(guarantee.kind));
    const CheckResult good = checked(job, store, claiming(job, store, guarantee, harmless));
    CHECK(verdict_on(good, guarantee.kind).verdict == Verdict::held);
    CHECK(good.passed());
    const CheckResult bad = checked(job, store, claiming(job, store, guarantee, harmful));
    CHECK(verdict_on(bad, guarantee.kind).verdict == Verdict::broken);
    CHECK(!bad.passed());
  }
}

TEST_CASE("the guarantees of several stages are those that all of them keep") {
  Job job;
  const Store store = to_store(job, random_graph(4, 200, 1500));
  const Scheme triangle("triangle:p=1");
  const Store once = triangle.apply(job, store);
  const Store twice = triangle.apply(job, once);
  const CheckResult both = checked(job, store, twice);
  CHECK(both.passed());
  CHECK(verdict_on(both, Promised::hop_stretch).guarantee.bound == 4);
  CHECK(verdict_on(both, Promised::degree_share).guarantee.bound == 0.25);
  CHECK(verdict_on(checked(job, once, twice), Promised::hop_stretch).guarantee.bound == 2);
  CHECK(checked(job, twice, twice).guarantees.empty());

  const Store sampled = Scheme("uniform:keep=0.3").apply(job, once);
  CHECK(verdict_on(checked(job, store, sampled), Promised::components).verdict ==
        Verdict::untested);
  CHECK(verdict_on(checked(job, once, sampled), Promised::unbiased_counts).verdict ==
        Verdict::held);
  CHECK(job.notices().empty());
  CHECK(verdict_on(checked(job, sampled, twice), Promised::components).verdict ==
        Verdict::untested);
  CHECK(job.notices().size() == 1);
}

TEST_CASE("an algorithm that cannot run is skipped, and a requirement on it fails") {
  Job job;
  const Store store = to_store(job, {3, false, WeightKind::lengths, {{0, 1, -1}, {1, 2, 2}}});
  const CheckOptions options{{"degrees"}, {Requirement("sssp.worst_stretch<2")}};
  const CheckResult result = Checker(job, store, options).check(store);
  CHECK(result.comparisons.at(1).skipped.find("negative") != std::string::npos);
  CHECK(!result.passed());

  budget_of(job).limit(kMiB);
  CHECK(checked(job, store, store, {"bfs"}).comparisons.at(0).skipped.find("--memory") !=
        std::string::npos);
}

TEST_CASE("requirements are read and applied") {
  CHECK(Requirement("pagerank.kl < 5e-2").met_by(0.049));
  CHECK(!Requirement("pagerank.kl<0.05").met_by(0.05));
  CHECK(Requirement("pagerank.top_overlap>=90%").met_by(0.9));
  CHECK(!Requirement("vertex-cover.ratio==1").met_by(1.1));
  for (const char* wrong :
       {"", "pagerank", "pagerank.kl", "pagerank.kl<", "pagerank.kl<x", "pagerank.kl<>1", "kl<0.1",
        "rank.kl<1", "pagerank.ratio<1", "pagerank.kl<nan"}) {
    INFO(wrong);
    CHECK(!error_of([&] { return Requirement(wrong); }).empty());
  }
}

}  // namespace slim::test
