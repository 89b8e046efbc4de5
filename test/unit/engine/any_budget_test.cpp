// The steps that run in any budget: with next to no room for vertex arrays they must give what they
// give with plenty, and what plain methods give.
#include <algorithm>
#include <numeric>
#include <set>

#include "slim/check.hpp"
#include "slim/io.hpp"
#include "slim/schemes.hpp"
#include "support/catch.hpp"
#include "support/fixture.hpp"
#include "system/memory.hpp"

namespace slim::test {
namespace {

constexpr JobOptions kRoomy{.threads = 2};
constexpr JobOptions kCramped{.threads = 3, .array_memory = 600};

std::vector<double> numbers_in(const VertexValues& values) {
  std::vector<double> numbers(values.size());
  values.read(0, numbers);
  return numbers;
}

}  // namespace

TEST_CASE(
    "chains of schemes give the same bytes, exports and checks with no room for the vertices") {
  using Chain = std::vector<std::string>;
  const Chain chain = GENERATE(
      Chain{"spectral:keep=0.6", "spectral:keep=0.7,connected=yes"},
      Chain{"uniform:keep=0.5,connected=yes"},
      Chain{"spectral:keep=0.8", "low-degree:max=3", "local-degree:keep=0.6,connected=yes"},
      Chain{"balanced:keep=0.5", "balanced:keep=0.6"}, Chain{"balanced:keep=0.4,weights=no"},
      Chain{"spectral:keep=0.9", "collapse:p=0.5", "balanced:keep=0.5,connected=no"});
  const bool directed = GENERATE(false, true);
  const auto weights = GENERATE(WeightKind::none, WeightKind::strengths);
  CAPTURE(chain, directed, weights);
  const auto results = [&](const JobOptions& options) {
    Job job(options);
    const Store original = to_store(job, random_graph(4, 400, 3000, directed, weights));
    Store graph = original;
    for (const std::string& spec : chain) graph = Scheme(spec).apply(job, graph);
    export_graph(job, graph, job.path("out.tsv"), {.both_directions = true});
    const CheckResult check =
        Checker(job, original, {.algorithm_options = {.iterations = 5}}).check(graph);
    CHECK(check.passed());
    std::vector<std::pair<std::string, double>> figures;
    for (const Comparison& comparison : check.comparisons) {
      CHECK(comparison.skipped.empty());
      std::ranges::copy(comparison.values(), std::back_inserter(figures));
    }
    std::erase_if(figures, [](const auto& figure) { return figure.first.starts_with("seconds"); });
    return std::pair(store_bytes(graph) + read_file(job.path("out.tsv")), figures);
  };
  const auto roomy = results(kRoomy);
  const auto cramped = results(kCramped);
  CHECK((roomy.first == cramped.first));
  CHECK(roomy.second == cramped.second);
}

TEST_CASE("components and rooted forests that contract range by range are those of plain methods") {
  const u32 edges = GENERATE(300U, 700U, 9000U);
  const PlainGraph graph =
      random_graph(GENERATE(1U, 2U, 3U), 600, edges, GENERATE(false, true), WeightKind::lengths);
  CAPTURE(edges, graph.directed);
  const std::vector<u32> labels = plain_components(graph);
  std::vector<double> parents_before;
  for (const u64 room : {0U, 1500U, 100U}) {
    Job job({.array_memory = room});
    const Store store = to_store(job, graph);
    const AlgorithmResult components = run_algorithm(job, "components", store);
    CHECK(numbers_in(components.column("component")) ==
          std::vector<double>(labels.begin(), labels.end()));
    CHECK(static_cast<size_t>(components.figure()) ==
          std::set(labels.begin(), labels.end()).size());
    CHECK(static_cast<i64>(components.figure("largest")) ==
          std::ranges::count(labels, std::ranges::max(labels, {}, [&](u32 l) {
                               return std::ranges::count(labels, l);
                             })));

    const AlgorithmResult mst = run_algorithm(job, "mst", store);
    CHECK(mst.figure() == plain_forest_weight(graph));
    const std::vector<double> parents = numbers_in(mst.column("parent"));
    std::vector<u32> roots(graph.vertices);
    std::iota(roots.begin(), roots.end(), 0U);
    for (u32& root : roots) {
      for (u32 step = 0; step < graph.vertices; ++step) root = static_cast<u32>(parents[root]);
    }
    CHECK(roots == labels);
    if (room > 0) CHECK(parents == parents_before);
    parents_before = parents;
  }
}

TEST_CASE("the Laplacian's figures do not depend on the room for the vertices") {
  const PlainGraph graph = random_graph(9, 400, 3000, GENERATE(false, true), WeightKind::strengths);
  const auto figures = [&](const JobOptions& options) {
    Job job(options);
    const AlgorithmResult result = run_algorithm(
        job, "laplacian", Scheme("spectral:keep=0.5").apply(job, to_store(job, graph)));
    return std::pair(result.figure(), result.figure("eigenvalue"));
  };
  CHECK(figures(kRoomy) == figures(kCramped));
}

}  // namespace slim::test
