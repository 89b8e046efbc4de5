// The schemes of exact size, against plain versions that hold the graph in memory.
#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <set>
#include <tuple>

#include "schemes/scheme_table.hpp"
#include "support/catch.hpp"
#include "support/fixture.hpp"
#include "system/memory.hpp"

namespace slim::test {
namespace {

using EndPair = std::pair<u32, u32>;

std::set<EndPair> ends_of(const PlainGraph& graph) {
  std::set<EndPair> ends;
  for (const PlainEdge& edge : graph.edges) ends.emplace(edge.u, edge.v);
  return ends;
}

PlainGraph sampled(const PlainGraph& graph, const std::string& spec,
                   const JobOptions& options = {}) {
  Job job(options);
  return to_plain(job, Scheme(spec).apply(job, to_store(job, graph)));
}

size_t forest_size(const PlainGraph& graph) {
  const auto roots = plain_components(graph);
  return graph.vertices - std::set(roots.begin(), roots.end()).size();
}

double strength_in(const PlainGraph& graph, const PlainEdge& edge) {
  return edge.factor * (graph.weights == WeightKind::strengths ? edge.weight : 1);
}

std::vector<double> out_strengths(const PlainGraph& graph) {
  std::vector<double> sums(graph.vertices);
  for (const PlainEdge& edge : graph.edges) {
    sums[edge.u] += strength_in(graph, edge);
    if (!graph.directed) sums[edge.v] += strength_in(graph, edge);
  }
  return sums;
}

/// The distance between two vectors, each scaled to sum to 1.
double share_distance(const std::vector<double>& a, const std::vector<double>& b) {
  const double a_sum = std::accumulate(a.begin(), a.end(), 0.0);
  const double b_sum = std::accumulate(b.begin(), b.end(), 0.0);
  double distance = 0;
  for (size_t v = 0; v < a.size(); ++v) distance += std::abs(a[v] / a_sum - b[v] / b_sum);
  return distance;
}

std::vector<double> walk_shares(const PlainGraph& graph) {
  const auto out = out_strengths(graph);
  std::vector<double> rank(graph.vertices, 1.0);
  for (int round = 0; round < 40; ++round) {
    std::vector<double> next(graph.vertices, 0.15);
    for (const PlainEdge& edge : graph.edges) {
      const double strength = 0.85 * strength_in(graph, edge);
      next[edge.v] += strength * rank[edge.u] / out[edge.u];
      if (!graph.directed) next[edge.u] += strength * rank[edge.v] / out[edge.v];
    }
    rank = next;
  }
  return rank;
}

/// For each edge, the least and the most that it can cost when each vertex sorts its edges by
/// `affinity(vertex, neighbour)`, highest first, with ties in any order.
std::map<EndPair, std::pair<double, double>> local_cost_ranges(
    const PlainGraph& graph, const std::function<double(u32, u32)>& affinity) {
  const auto lists = graph.neighbours();
  const auto cost = [&](u32 at, u32 other, bool ties_ahead) {
    const auto ahead = std::ranges::count_if(lists[at], [&](u32 rival) {
      return rival != other && (ties_ahead ? affinity(at, rival) >= affinity(at, other)
                                           : affinity(at, rival) > affinity(at, other));
    });
    return ahead == 0 ? 0 : std::log(ahead + 1) / std::log(lists[at].size());
  };
  std::map<EndPair, std::pair<double, double>> costs;
  for (const auto& [u, v] : ends_of(graph)) {
    costs[{u, v}] = {std::min(cost(u, v, false), cost(v, u, false)),
                     std::min(cost(u, v, true), cost(v, u, true))};
  }
  return costs;
}

}  // namespace

TEST_CASE("connected schemes give a subgraph of the exact size with the same components") {
  const std::string scheme = GENERATE("balanced:", "balanced:weights=no,", "uniform:connected=yes,",
                                      "spectral:connected=yes,", "local-degree:connected=yes,",
                                      "local-similarity:connected=yes,");
  const bool directed = GENERATE(false, true);
  const auto weights = GENERATE(WeightKind::none, WeightKind::lengths, WeightKind::strengths);
  CAPTURE(scheme, directed, weights);
  const PlainGraph graph = random_graph(7, 200, 1200, directed, weights);
  const size_t least = forest_size(graph);
  for (const size_t edges : {least, graph.edges.size() / 2, graph.edges.size()}) {
    const PlainGraph kept = sampled(graph, scheme + "edges=" + std::to_string(edges));
    CHECK(kept.edges.size() == edges);
    CHECK(std::ranges::includes(ends_of(graph), ends_of(kept)));
    CHECK(plain_components(kept) == plain_components(graph));
    CHECK(std::ranges::all_of(kept.edges, [](auto& e) { return e.factor > 0 && e.factor < 1e9; }));
    if (edges == graph.edges.size()) CHECK(kept == graph);
  }
}

TEST_CASE("a size below the forest's is refused with a share that works") {
  const PlainGraph graph = random_graph(9, 400, 1500);
  const std::string message = error_of([&] { sampled(graph, "balanced:keep=0.01"); });
  const size_t at = message.find("keep=");
  REQUIRE(at != std::string::npos);
  const std::string advice = message.substr(at, message.find(' ', at) - at);
  CHECK(sampled(graph, "balanced:" + advice).edges.size() == forest_size(graph));
  CHECK(sampled(graph, "balanced:edges=15,connected=no").edges.size() == 15);
}

TEST_CASE("exact schemes take graphs without edges, and sizes of none") {
  const std::string scheme =
      GENERATE("balanced:", "balanced:weights=no,",
               "uniform:", "spectral:", "local-degree:", "local-similarity:");
  CAPTURE(scheme);
  for (const u32 vertices : {0U, 5U}) {
    CHECK(sampled({vertices}, scheme + "keep=0.5,connected=yes") == PlainGraph{vertices});
  }
  CHECK(sampled(random_graph(1, 50, 200), scheme + "keep=0,connected=no").edges.empty());
}

TEST_CASE("exact schemes give the same bytes at any threads and budget") {
  const std::string spec =
      GENERATE("balanced:keep=0.3", "balanced:keep=0.3,weights=no", "spectral:p=0.2,connected=yes",
               "local-degree:keep=0.3", "local-similarity:keep=0.3");
  const bool directed = GENERATE(false, true);
  CAPTURE(spec, directed);
  static const PlainGraph kGraphs[] = {
      random_graph(11, 20000, 200000),
      random_graph(12, 20000, 200000, true, WeightKind::strengths)};
  const auto bytes = [&](unsigned threads, u64 memory) {
    Job job({.threads = threads, .working_memory = memory, .tiny_layout = false});
    return store_bytes(Scheme(spec).apply(job, to_store(job, kGraphs[directed ? 1 : 0])));
  };
  CHECK((bytes(1, 0) == bytes(3, 8 * kMiB)));
}

TEST_CASE("balanced restores the weighted degrees and beats spectral on random walks") {
  const bool directed = GENERATE(false, true);
  const auto weights = GENERATE(WeightKind::none, WeightKind::strengths);
  CAPTURE(directed, weights);
  const PlainGraph graph = random_graph(13, 1000, 15000, directed, weights);
  const PlainGraph kept = sampled(graph, "balanced:keep=0.4");
  // A directed sample needs large factors, which are stored in steps of 9%.
  CHECK(share_distance(out_strengths(kept), out_strengths(graph)) < (directed ? 0.04 : 0.03));
  CHECK(out_strengths(kept)[graph.edges[0].u] ==
        Approx(out_strengths(graph)[graph.edges[0].u]).epsilon(0.1));
  const auto ranks = walk_shares(graph);
  CHECK(share_distance(walk_shares(kept), ranks) <
        0.4 * share_distance(walk_shares(sampled(graph, "spectral:keep=0.4")), ranks));
}

TEST_CASE("exact schemes run in a fraction of the memory that their vertices take") {
  const std::string spec = GENERATE("balanced:keep=0.9", "balanced:keep=0.9,weights=no",
                                    "spectral:keep=0.9,connected=yes", "local-degree:keep=0.5");
  const bool directed = GENERATE(false, true);
  CAPTURE(spec, directed);
  static const PlainGraph kGraphs[] = {
      random_graph(23, 20000, 110000, false, WeightKind::strengths),
      random_graph(23, 20000, 110000, true)};
  PlainGraph graph = kGraphs[directed ? 1 : 0];
  graph.vertices *= 200;
  for (PlainEdge& edge : graph.edges) edge = {200 * edge.u, 200 * edge.v, edge.weight};
  Job job({.threads = 2, .tiny_layout = false});
  const Store input = to_store(job, graph);
  budget_of(job).limit(10 * kMiB);
  const Store kept = Scheme(spec).apply(job, input);
  CHECK(kept.info().edges ==
        edges_to_keep(input.info(),
                      {spec, find_entry(scheme_table(), spec_name(spec), "scheme").parameters}));
}

TEST_CASE("balanced after another stage restores that stage's strengths") {
  Job job;
  const Store first =
      Scheme("spectral:keep=0.7").apply(job, to_store(job, random_graph(15, 600, 12000)));
  const Store second = Scheme("balanced:keep=0.5").apply(job, first);
  CHECK(second.info().history.size() == 2);
  CHECK(share_distance(out_strengths(to_plain(job, second)), out_strengths(to_plain(job, first))) <
        0.03);
}

TEST_CASE("balanced without weights keeps degrees, or directed walks, in proportion") {
  const PlainGraph graph = random_graph(17, 1000, 20000, GENERATE(false, true));
  const PlainGraph kept = sampled(graph, "balanced:keep=0.4,weights=no");
  CHECK(std::ranges::all_of(kept.edges, [](const PlainEdge& edge) { return edge.factor == 1; }));
  const auto measure = graph.directed ? walk_shares : out_strengths;
  CHECK(share_distance(measure(kept), measure(graph)) <
        0.5 * share_distance(measure(sampled(graph, "uniform:keep=0.4")), measure(graph)));
}

TEST_CASE("balanced keeps a lightest forest of a graph with lengths") {
  const PlainGraph graph = random_graph(19, 400, 4000, false, WeightKind::lengths);
  CHECK(plain_forest_weight(sampled(graph, "balanced:keep=0.2")) == plain_forest_weight(graph));
}

TEST_CASE("local schemes keep the edges that rank best at one of their ends") {
  const PlainGraph graph = random_graph(GENERATE(21U, 22U), 150, 1200);
  const auto lists = graph.neighbours();
  const std::map<std::string, std::function<double(u32, u32)>> affinities{
      {"local-degree", [&](u32, u32 v) { return static_cast<double>(lists[v].size()); }},
      {"local-similarity", [&](u32 u, u32 v) {
         std::set<u32> either(lists[u].begin(), lists[u].end());
         either.insert(lists[v].begin(), lists[v].end());
         return static_cast<double>(lists[u].size() + lists[v].size() - either.size()) /
                static_cast<double>(either.size());
       }}};
  for (const auto& [name, affinity] : affinities) {
    CAPTURE(name);
    const PlainGraph result = sampled(graph, name + ":keep=0.4");
    const auto kept = ends_of(result);
    double dearest_kept = 0;
    double cheapest_gone = 1;
    for (const auto& [ends, cost] : local_cost_ranges(graph, affinity)) {
      if (kept.contains(ends)) {
        dearest_kept = std::max(dearest_kept, cost.first);
      } else {
        cheapest_gone = std::min(cheapest_gone, cost.second);
      }
    }
    CHECK(dearest_kept > 0);
    CHECK(dearest_kept <= cheapest_gone + 1e-6);
    const auto after = result.neighbours();
    for (u32 v = 0; v < graph.vertices; ++v) CHECK(after[v].empty() == lists[v].empty());
  }
}

}  // namespace slim::test
