// Each algorithm against a plain method, or its output against the definition.
#include "slim/algorithms.hpp"

#include <cmath>
#include <set>

#include "algorithms/support/vertex_values.hpp"
#include "slim/io.hpp"
#include "slim/schemes.hpp"
#include "support/catch.hpp"
#include "support/fixture.hpp"
#include "system/memory.hpp"

namespace slim::test {
namespace {

using Numbers = std::vector<double>;

Numbers numbers_of(const VertexValues& values) {
  Numbers all(values.size());
  values.read(0, all);
  return all;
}

bool all_close(const Numbers& a, const Numbers& b, double tolerance) {
  return std::ranges::equal(a, b, [&](double x, double y) {
    return x == y || std::abs(x - y) <= tolerance * std::abs(y);
  });
}

/// A seeded graph of each kind, in many small shards.
struct Sample {
  explicit Sample(u32 vertices = 300, u32 edges = 900)
      : plain(random_graph(GENERATE(1U, 2U), vertices, edges, GENERATE(false, true),
                           GENERATE(WeightKind::none, WeightKind::strengths))),
        store(to_store(job, plain)) {}

  AlgorithmResult run(std::string_view name, const AlgorithmOptions& options = {}) {
    return run_algorithm(job, name, store, options);
  }
  /// The least weight of an edge between two vertices, or nothing.
  [[nodiscard]] std::optional<double> weight(double a, double b, bool either_way = true) const {
    std::optional<double> least;
    for (const PlainEdge& edge : plain.edges) {
      if ((edge.u == a && edge.v == b) || (either_way && edge.u == b && edge.v == a)) {
        least = std::min(least.value_or(edge.weight), edge.weight);
      }
    }
    return least;
  }

  Job job;
  PlainGraph plain;
  Store store;
};

Numbers plain_pagerank(const PlainGraph& graph, int rounds) {
  std::vector<PlainEdge> arcs = graph.edges;
  for (const PlainEdge& e : graph.edges) {
    if (!graph.directed) arcs.push_back({e.v, e.u, e.weight, e.factor});
  }
  const auto strength = [&](const PlainEdge& arc) {
    return (graph.weights == WeightKind::strengths ? arc.weight : 1) * arc.factor;
  };
  Numbers out(graph.vertices);
  for (const PlainEdge& arc : arcs) out[arc.u] += strength(arc);
  Numbers ranks(graph.vertices, 1.0 / graph.vertices);
  for (int round = 0; round < rounds; ++round) {
    double stranded = 0;
    for (u32 v = 0; v < graph.vertices; ++v) stranded += out[v] == 0 ? ranks[v] : 0;
    Numbers next(graph.vertices, (0.15 + 0.85 * stranded) / graph.vertices);
    for (const PlainEdge& arc : arcs)
      next[arc.v] += 0.85 * ranks[arc.u] * strength(arc) / out[arc.u];
    ranks = next;
  }
  return ranks;
}

/// The greatest weight, or size, of a matching in a graph of a dozen vertices, over all subsets.
double best_matching(const PlainGraph& graph, bool by_weight) {
  Numbers best(size_t{1} << graph.vertices);
  for (size_t set = 0; set < best.size(); ++set) {
    for (const PlainEdge& edge : graph.edges) {
      const size_t ends = size_t{1} << edge.u | size_t{1} << edge.v;
      if ((set & ends) != ends) continue;
      best[set] = std::max(best[set], best[set ^ ends] + (by_weight ? edge.weight : 1));
    }
  }
  return best.back();
}

}  // namespace

TEST_CASE("PageRank follows strengths and factors") {
  Sample sample;
  CHECK(all_close(numbers_of(sample.run("pagerank", {.iterations = 3}).column("rank")),
                  plain_pagerank(sample.plain, 3), 1e-12));
  const Store sparse = Scheme("spectral:keep=0.6").apply(sample.job, sample.store);
  CHECK(all_close(numbers_of(run_algorithm(sample.job, "pagerank", sparse).column("rank")),
                  plain_pagerank(to_plain(sample.job, sparse), 200), 1e-6));
}

TEST_CASE("PageRank is the same over blocks, over tiles in memory and out of core") {
  // Five stripes, a hub that spans blocks, and sources that lie far apart.
  PlainGraph plain = random_graph(1, 600000, 40000, GENERATE(false, true),
                                  GENERATE(WeightKind::none, WeightKind::strengths));
  std::erase_if(plain.edges, [](const PlainEdge& edge) { return edge.u > 9000 && edge.u < 30000; });
  for (u32 leaf = 300000; leaf < 350000; ++leaf) plain.edges.push_back({77, leaf});
  plain.tidy();
  Job job({.tiny_layout = false});
  const Store store = to_store(job, plain);
  const auto scores = [&](unsigned iterations) {
    return numbers_of(
        run_algorithm(job, "pagerank", store, {.iterations = iterations}).column("rank"));
  };
  const Numbers over_blocks = scores(3);
  const Numbers over_tiles = scores(4);
  budget_of(job).limit(6 * kMiB);
  CHECK((scores(3) == over_blocks));
  CHECK((scores(4) == over_tiles));
}

TEST_CASE("components and degrees equal a plain count") {
  Sample sample(300, 200);
  const auto labels = plain_components(sample.plain);
  const AlgorithmResult found = sample.run("components");
  CHECK(numbers_of(found.column("component")) == Numbers(labels.begin(), labels.end()));
  CHECK(found.figure() == static_cast<double>(std::set(labels.begin(), labels.end()).size()));

  Numbers degrees(sample.plain.vertices);
  for (const PlainEdge& edge : sample.plain.edges) {
    ++degrees[edge.u];
    if (!sample.plain.directed) ++degrees[edge.v];
  }
  CHECK(numbers_of(sample.run("degrees").column("degree")) == degrees);
}

TEST_CASE("bfs and sssp give shortest distances and a tree of them") {
  Sample sample;
  const bool by_weight = GENERATE(false, true);
  const AlgorithmResult found = sample.run(by_weight ? "sssp" : "bfs");
  const Vertex source = found.sources.at(0);
  const Numbers distances = numbers_of(found.column("distance"));
  REQUIRE(distances == plain_distances(sample.plain, source, by_weight));
  for_each_value(found.column("parent"), [&](Vertex vertex, double parent) {
    REQUIRE(std::isnan(parent) == std::isinf(distances[vertex]));
    if (std::isnan(parent) || vertex == source) return;
    const double weight = sample.weight(parent, vertex, !sample.plain.directed).value();
    CHECK(distances[static_cast<size_t>(parent)] + (by_weight ? weight : 1) == distances[vertex]);
  });
}

TEST_CASE("sssp without weights is right where levels are wide") {
  Job job({.tiny_layout = false});
  const PlainGraph plain = random_graph(3, 30000, 90000);
  const AlgorithmResult found = run_algorithm(job, "sssp", to_store(job, plain));
  CHECK(
      (numbers_of(found.column("distance")) == plain_distances(plain, found.sources.at(0), false)));
}

TEST_CASE("mst gives a forest of the least weight") {
  Sample sample(300, 1500);
  const AlgorithmResult found = sample.run("mst");
  CHECK(found.figure() == plain_forest_weight(sample.plain));
  PlainGraph forest{sample.plain.vertices};
  double weight = 0;
  for_each_value(found.column("parent"), [&](Vertex vertex, double parent) {
    if (parent == vertex) return;
    weight += sample.weight(vertex, parent).value();
    forest.edges.push_back({vertex, static_cast<u32>(parent)});
  });
  CHECK(weight == found.figure());
  CHECK(plain_components(forest) == plain_components(sample.plain));
}

TEST_CASE("matchings and covers are valid and within their ratios") {
  Sample sample(13, 14);
  const bool exact = GENERATE(false, true);
  const AlgorithmResult found = sample.run("matching", {.exact = exact});
  const double most = best_matching(sample.plain, false);
  const double heaviest = best_matching(sample.plain, true);
  CHECK((found.figure() <= most && found.figure() >= most / (exact ? 1 : 2)));
  CHECK(
      (found.figure("weight") <= heaviest && found.figure("weight") >= heaviest / (exact ? 1 : 2)));
  for (const char* column : {"mate", "mate-by-weight"}) {
    const Numbers mates = numbers_of(found.column(column));
    for (u32 vertex = 0; vertex < mates.size(); ++vertex) {
      if (std::isnan(mates[vertex])) continue;
      CHECK(mates[static_cast<size_t>(mates[vertex])] == vertex);
      CHECK(sample.weight(vertex, mates[vertex]));
    }
  }

  const Numbers members = numbers_of(sample.run("vertex-cover").column("member"));
  for (const PlainEdge& edge : sample.plain.edges) CHECK(members[edge.u] + members[edge.v] > 0);
  CHECK(static_cast<double>(std::ranges::count(members, 1)) <= 2 * most);

  const AlgorithmResult cover = sample.run("edge-cover", {.exact = exact});
  const auto neighbours = sample.plain.neighbours();
  std::set<u64> edges;
  double fewest = -most;
  for_each_value(cover.column("partner"), [&](Vertex vertex, double partner) {
    REQUIRE(std::isnan(partner) == neighbours[vertex].empty());
    if (std::isnan(partner)) return;
    CHECK(sample.weight(vertex, partner));
    edges.insert(pair_key(vertex, static_cast<u32>(partner)));
    ++fewest;
  });
  CHECK(cover.figure() == static_cast<double>(edges.size()));
  CHECK(cover.figure() <= fewest * (exact ? 1 : 1.5));
}

TEST_CASE("colourings are proper and greedy, and independent sets maximal") {
  Sample sample;
  const Numbers colours = numbers_of(sample.run("coloring").column("color"));
  const Numbers members = numbers_of(sample.run("independent-set").column("member"));
  const auto neighbours = sample.plain.neighbours();
  for (u32 vertex = 0; vertex < sample.plain.vertices; ++vertex) {
    std::set<double> around;
    bool beside_member = false;
    for (const u32 other : neighbours[vertex]) {
      if (colours[other] <= colours[vertex]) around.insert(colours[other]);
      beside_member |= members[other] == 1;
    }
    CHECK(!around.contains(colours[vertex]));
    CHECK(static_cast<double>(around.size()) == colours[vertex]);
    CHECK(beside_member == (members[vertex] == 0));
  }
}

TEST_CASE("the clusters of ldd are connected and within the radius") {
  Sample sample(300, 350);
  const AlgorithmResult found = sample.run("ldd");
  const Numbers centres = numbers_of(found.column("centre"));
  PlainGraph inside = sample.plain;
  inside.directed = false;
  std::erase_if(inside.edges, [&](const PlainEdge& e) { return centres[e.u] != centres[e.v]; });
  double radius = 0;
  for (u32 vertex = 0; vertex < inside.vertices; ++vertex) {
    radius = std::max(radius,
                      plain_distances(inside, vertex, false)[static_cast<size_t>(centres[vertex])]);
  }
  CHECK(found.figure("radius") == radius);
  CHECK(found.figure() == static_cast<double>(std::set(centres.begin(), centres.end()).size()));
}

TEST_CASE("both partitioners give a balanced cut, far lighter than a random one") {
  Job job;
  const Store grid = generate_graph(job, "grid:rows=80,columns=80");
  const bool metis = GENERATE(true, false);
  if (!metis) budget_of(job).limit(3 * kMiB);
  const AlgorithmResult found = run_algorithm(job, "cut", grid);
  CHECK((found.method == "METIS") == metis);
  const Numbers sides = numbers_of(found.column("side"));
  const auto crosses = [&](const PlainEdge& edge) { return sides[edge.u] != sides[edge.v]; };
  CHECK(found.figure() ==
        static_cast<double>(std::ranges::count_if(to_plain(job, grid).edges, crosses)));
  CHECK((found.figure() >= 80 && found.figure() <= 170));
  CHECK(std::abs(std::ranges::count(sides, 1) - 3200) <= 100);
}

TEST_CASE("the Laplacian of a complete graph is known") {
  Job job;
  const AlgorithmResult found =
      run_algorithm(job, "laplacian", generate_graph(job, "complete:vertices=300"));
  CHECK(std::abs(found.figure("eigenvalue") - 300) < 1e-9);
  // Two independent numbers in [-1, 1] have a mean squared difference of 2/3.
  CHECK(std::abs(found.figure() / (300.0 * 299 / 2) - 2.0 / 3) < 0.05);
}

TEST_CASE("betweenness counts more paths than a double holds") {
  // A chain of 1100 diamonds has 2^1100 shortest paths from end to end.
  constexpr u32 kDiamonds = 1100;
  PlainGraph chain{3 * kDiamonds + 1};
  for (u32 v = 0; v < 3 * kDiamonds; v += 3) {
    chain.edges.insert(chain.edges.end(), {{v, v + 1}, {v, v + 2}, {v + 1, v + 3}, {v + 2, v + 3}});
  }
  Job job;
  const Numbers found =
      numbers_of(run_algorithm(job, "betweenness", to_store(job, chain), {.sources = {"0"}})
                     .column("betweenness"));
  CHECK(all_close({found[1], found[3]}, {(3 * kDiamonds - 2) / 4.0, (3 * kDiamonds - 3) / 2.0},
                  1e-12));
}

TEST_CASE("results depend neither on threads nor on the budget") {
  // The hub's list comes in two parts, and levels are wide enough to be shared among threads.
  PlainGraph plain = random_graph(5, 70000, 130000, false, WeightKind::strengths);
  for (u32 leaf = 1; leaf < 67000; ++leaf) plain.edges.push_back({70, leaf});
  plain.tidy();
  Job roomy({.threads = 1, .tiny_layout = false});
  Job tight({.threads = 3, .tiny_layout = false});
  const Store store = to_store(roomy, plain);
  for (const std::string& name : algorithm_names()) {
    if (name == "cut") continue;     // The budget chooses its method.
    if (name == "labels") continue;  // tasks_test.cpp has labels to give it.
    INFO(name);
    // Too little for the lists, or for each worker to have its own ranks.
    const std::map<std::string, u64> mebibytes{
        {"pagerank", 2},     {"triangles", 6}, {"clustering", 6},   {"ldd", 8},
        {"communities", 10}, {"ppr", 12},      {"propagation", 12}, {"likeness", 6}};
    budget_of(tight).limit(mebibytes.contains(name) ? mebibytes.at(name) * kMiB : 4600 * kKiB);
    const AlgorithmOptions options{.samples = 2, .iterations = 5};
    const AlgorithmResult a = run_algorithm(roomy, name, store, options);
    const AlgorithmResult b = run_algorithm(tight, name, store, options);
    for (const auto& figure : a.figures) CHECK(figure.value == b.figure(figure.name));
    for (size_t i = 0; i < a.columns.size(); ++i) {
      u64 different = 0;
      for_each_value(a.columns[i].values, b.columns[i].values, [&](Vertex, double x, double y) {
        different += static_cast<u64>(std::bit_cast<u64>(x) != std::bit_cast<u64>(y));
      });
      CHECK(different == 0);
    }
  }
}

}  // namespace slim::test
