#include <algorithm>
#include <cmath>
#include <set>

#include "slim/schemes.hpp"
#include "slim/stage.hpp"
#include "support/catch.hpp"
#include "support/fixture.hpp"
#include "support/mentions.hpp"
#include "traverse/search/decomposition.hpp"

namespace slim::test {
namespace {

/// Checks a spanner against all pairs' distances, and returns it.
PlainGraph checked_spanner(Context& context, const PlainGraph& graph, const std::string& spec) {
  const Store store = Scheme(spec).apply(context, to_store(context, graph));
  PlainGraph spanner = to_plain(context, store);
  REQUIRE(std::ranges::includes(graph.edges, spanner.edges, std::less()));
  REQUIRE(plain_components(spanner) == plain_components(graph));

  const bool by_length = graph.weights == WeightKind::lengths;
  const auto [kind, bound] = store.info().history.back().guarantees.at(1);
  REQUIRE(kind == (by_length ? Guarantee::Kind::stretch : Guarantee::Kind::hop_stretch));
  u64 too_far = 0;
  for (u32 source = 0; source < graph.vertices; ++source) {
    const auto before = plain_distances(graph, source, by_length);
    const auto after = plain_distances(spanner, source, by_length);
    for (u32 v = 0; v < graph.vertices; ++v) too_far += after[v] > bound * before[v] ? 1U : 0U;
  }
  REQUIRE(too_far == 0);
  return spanner;
}

}  // namespace

TEST_CASE("no pair's stretch exceeds the spanner's certified bound") {
  const u64 seed = GENERATE(1U, 2U);
  const std::string k = GENERATE("1", "2.5", "8", "200");
  const std::string links = GENERATE("vertex", "cluster");
  const std::string weights = GENERATE("none", "strengths", "tied", "zeros", "wide");
  CAPTURE(seed, k, links, weights);
  Job job({.seed = seed});
  PlainGraph graph = random_graph(seed, 120, seed == 1 ? 250 : 1200, false,
                                  weights == "none"        ? WeightKind::none
                                  : weights == "strengths" ? WeightKind::strengths
                                                           : WeightKind::lengths);
  for (PlainEdge& edge : graph.edges) {
    if (weights == "zeros") edge.weight -= 1;
    if (weights == "wide") edge.weight = std::exp(40 * Random(seed, 9).unit(edge.u * 999 + edge.v));
  }
  const PlainGraph spanner = checked_spanner(job, graph, "spanner:k=" + k + ",links=" + links);
  if (k == "200") CHECK(spanner.edges.size() < 2 * graph.vertices);
}

TEST_CASE("a spanner is a tree in each cluster and the links between clusters") {
  const bool per_cluster = GENERATE(false, true);
  Job job;
  const PlainGraph graph = random_graph(3, 600, 1500);
  const Store input = to_store(job, graph);
  const Store store =
      Scheme(per_cluster ? "spanner:k=2,links=cluster" : "spanner:k=2").apply(job, input);
  const Adjacency lists(job, input, Adjacency::Direction::both, Adjacency::Values::none, 0);
  const Decomposition parts =
      decompose(job, lists, std::log(600) / 4, stage_random(job, input).fork(0).fork(0));
  REQUIRE(parts.clusters > 10);

  std::set<u64> expected;
  std::set<std::pair<u32, u32>> linked;
  const auto neighbours = graph.neighbours();
  for (u32 u = 0; u < graph.vertices; ++u) {
    bool has_parent = false;
    for (const u32 v : neighbours[u]) {
      const u32 own = parts.centres[u];
      const u32 other = parts.centres[v];
      const bool stays = own == other
                             ? parts.depths[v] < parts.depths[u] && !std::exchange(has_parent, true)
                             : (!per_cluster || own < other) &&
                                   linked.emplace(per_cluster ? own : u, other).second;
      if (stays) expected.insert(pair_key(u, v));
    }
  }
  std::set<u64> kept;
  for (const PlainEdge& edge : to_plain(job, store).edges) kept.insert(edge_key(edge.u, edge.v));
  CHECK(kept == expected);
}

TEST_CASE("a spanner has the same bytes at any threads and budget") {
  const auto weights = GENERATE(WeightKind::none, WeightKind::lengths);
  const Scheme scheme(GENERATE("spanner:k=2", "spanner:k=5,links=cluster"));
  const PlainGraph graph = random_graph(6, 3000, 20000, false, weights);
  const auto bytes = [&](const JobOptions& options) {
    Job job(options);
    return store_bytes(scheme.apply(job, to_store(job, graph)));
  };
  const std::string expected = bytes({.threads = 1});
  CHECK((bytes({.threads = 4, .working_memory = 6 * kMiB}) == expected));
  CHECK((bytes({.threads = 1, .seed = 2}) != expected));
}

TEST_CASE("keep searches for k and reports the share that it reached") {
  const auto weights = GENERATE(WeightKind::none, WeightKind::lengths);
  Job job({.tiny_layout = false});
  const Store input = to_store(job, random_graph(7, 3000, 15000, false, weights));
  const Store store = Scheme("spanner:keep=0.7").apply(job, input);
  const auto& facts = store.info().history.back().facts;
  const double share =
      static_cast<double>(store.info().edges) / static_cast<double>(input.info().edges);
  CHECK(share == Approx(0.7).margin(0.02));
  CHECK(facts.at("kept") == share);
  CHECK(mentions(job.notices().back(), "% of the edges"));
  const Store again = Scheme("spanner:k=" + std::to_string(facts.at("k"))).apply(job, input);
  CHECK(again.info().digest == store.info().digest);
}

TEST_CASE("a spanner takes empty graphs, and refuses directed ones and negative lengths") {
  Job job;
  const Scheme scheme("spanner:k=3");
  for (const u32 vertices : {0U, 5U}) {
    const Store empty = scheme.apply(job, to_store(job, {vertices, false, WeightKind::lengths}));
    CHECK(empty.info().vertices == vertices);
  }
  const auto error_on = [&](const PlainGraph& graph) {
    return error_of([&] { (void)scheme.apply(job, to_store(job, graph)); });
  };
  CHECK(mentions(error_on(random_graph(1, 20, 50, true)), "--undirected"));
  CHECK(mentions(error_on({3, false, WeightKind::lengths, {{0, 1, 2}, {1, 2, -1.5}}}),
                 "negative length -1.5", "--weights-are strengths"));
}

}  // namespace slim::test
