#include "traverse/search/decomposition.hpp"

#include <cmath>

#include "support/catch.hpp"
#include "support/fixture.hpp"

namespace slim::test {

TEST_CASE("each vertex joins the centre whose shifted distance is least") {
  const u64 seed = GENERATE(1U, 2U, 3U);
  const double beta = GENERATE(0.05, 0.5, 3.0);
  const bool by_length = GENERATE(false, true);
  Job job;
  const PlainGraph graph = random_graph(seed, 200, 350, false, WeightKind::lengths);
  const Store store = to_store(job, graph);
  const Adjacency lists(job, store, Adjacency::Direction::both, Adjacency::Values::weights,
                        seed == 1 ? kGiB : 0);
  const Random random(seed, 0);
  const Decomposition parts =
      decompose(job, lists, beta, random, by_length ? std::optional(3.0) : std::nullopt);

  PlainGraph seen = graph;
  if (by_length) std::erase_if(seen.edges, [](const PlainEdge& edge) { return edge.weight > 3; });
  for (PlainEdge& edge : seen.edges)
    edge.weight = by_length ? distance_along(edge.weight, 3) : kHop;
  u64 centres = 0;
  for (u32 vertex = 0; vertex < graph.vertices; ++vertex) {
    const std::vector<double> distances = plain_distances(seen, vertex, true);
    const auto shifted = [&](u32 u) {
      return distances[u] - std::floor(-std::log(1 - random.unit(u)) / beta * kHop);
    };
    u32 best = 0;
    for (u32 u = 1; u < graph.vertices; ++u) {
      if (shifted(u) < shifted(best)) best = u;
    }
    REQUIRE(parts.centres[vertex] == best);
    REQUIRE(parts.depths[vertex] == distances[best]);
    centres += best == vertex ? 1 : 0;
  }
  CHECK(parts.clusters == centres);
}

}  // namespace slim::test
