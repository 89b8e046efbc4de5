// What `balanced` loses on several tasks and what it takes on disk, on a graph with communities and
// skewed degrees. `spectral` at the same size is the yardstick.
#include <algorithm>
#include <cmath>
#include <functional>

#include "slim/random.hpp"
#include "slim/schemes.hpp"
#include "support/catch.hpp"
#include "support/fixture.hpp"

namespace slim::test {
namespace {

constexpr u32 kCommunities = 40;
constexpr u32 kMembers = 200;

/// Four edges in five lie within a community, whose first members get the most.
PlainGraph community_graph(u64 seed) {
  PlainGraph graph{kCommunities * kMembers};
  const Random random(seed, 0);
  u64 draws = 0;
  const auto below = [&](u32 limit, double skew) {
    return static_cast<u32>(limit * std::pow(random.unit(draws++), skew));
  };
  for (u32 i = 0; i < 10 * graph.vertices; ++i) {
    const u32 home = below(kCommunities, 1);
    const u32 other = below(5, 1) == 0 ? below(kCommunities, 1) : home;
    const u32 u = home * kMembers + below(kMembers, 2.5);
    graph.edges.push_back({u, other * kMembers + below(kMembers, 2.5)});
  }
  graph.tidy();
  return graph;
}

/// A random walk that starts from `start`, and returns there with a chance of 0.15 at each step.
std::vector<double> restarting_walk(const PlainGraph& graph, const std::vector<double>& start) {
  std::vector<double> totals(graph.vertices);
  for (const PlainEdge& edge : graph.edges)
    totals[edge.u] += edge.factor, totals[edge.v] += edge.factor;
  std::vector<double> shares = start;
  for (int round = 0; round < 30; ++round) {
    std::vector<double> next(graph.vertices);
    std::ranges::transform(start, next.begin(), [](double share) { return 0.15 * share; });
    for (const PlainEdge& edge : graph.edges) {
      next[edge.v] += 0.85 * edge.factor * shares[edge.u] / totals[edge.u];
      next[edge.u] += 0.85 * edge.factor * shares[edge.v] / totals[edge.v];
    }
    shares = next;
  }
  return shares;
}

std::vector<double> walk_from_everywhere(const PlainGraph& graph) {
  return restarting_walk(graph, std::vector(graph.vertices, 1.0));
}

std::vector<double> walk_from_one_community(const PlainGraph& graph) {
  std::vector<double> start(graph.vertices);
  std::fill_n(start.begin(), kMembers, 1);
  return restarting_walk(graph, start);
}

std::vector<double> community_cuts(const PlainGraph& graph) {
  std::vector<double> cuts(kCommunities);
  for (const PlainEdge& edge : graph.edges) {
    if (edge.u / kMembers == edge.v / kMembers) continue;
    cuts[edge.u / kMembers] += edge.factor;
    cuts[edge.v / kMembers] += edge.factor;
  }
  return cuts;
}

}  // namespace

TEST_CASE("balanced loses less than spectral on walks and cuts, in as few bytes") {
  const std::string keep = GENERATE("keep=0.5", "keep=0.3");
  CAPTURE(keep);
  struct Losses {
    double everywhere = 0, community = 0, cuts = 0, bytes = 0;
  };
  const auto losses = [&](const std::string& scheme) {
    Losses sum;
    for (u64 seed = 1; seed <= 4; ++seed) {
      const PlainGraph graph = community_graph(seed);
      Job job({.seed = seed, .tiny_layout = false});
      const Store input = to_store(job, graph);
      const Store output = Scheme(scheme + keep).apply(job, input);
      const PlainGraph kept = to_plain(job, output);
      const auto error = [&](std::vector<double> (*task)(const PlainGraph&)) {
        const std::vector<double> truth = task(graph);
        const std::vector<double> found = task(kept);
        double off = 0;
        double all = 0;
        for (size_t i = 0; i < truth.size(); ++i)
          off += std::abs(found[i] - truth[i]), all += truth[i];
        return off / all / 4;
      };
      sum.everywhere += error(walk_from_everywhere);
      sum.community += error(walk_from_one_community);
      sum.cuts += error(community_cuts);
      sum.bytes +=
          static_cast<double>(output.info().bytes) / static_cast<double>(input.info().bytes) / 4;
    }
    return sum;
  };
  const Losses balanced = losses("balanced:");
  const Losses spectral = losses("spectral:");
  CHECK(balanced.everywhere < 0.4 * spectral.everywhere);
  CHECK(balanced.community < 0.9 * spectral.community);
  CHECK(balanced.cuts < 1.2 * spectral.cuts);
  CHECK(balanced.cuts < 0.1);
  CHECK(balanced.bytes < 1.1 * spectral.bytes);
  CHECK(balanced.bytes < 0.75);
}

}  // namespace slim::test
