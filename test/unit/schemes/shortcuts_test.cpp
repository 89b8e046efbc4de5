// The scheme `shortcuts` and the test of its guarantee, against Dijkstra's method on plain graphs.
#include <algorithm>
#include <cmath>

#include "kernels/edge/size_errors.hpp"
#include "kernels/vertex/always.hpp"
#include "kernels/vertex/length_graph.hpp"
#include "slim/check.hpp"
#include "slim/ids.hpp"
#include "slim/schemes.hpp"
#include "support/catch.hpp"
#include "support/fixture.hpp"

namespace slim::test::shortcuts {
namespace {

/// A grid with lengths from 0 to 3. If directed, some streets are one-way.
PlainGraph streets(u64 seed, u32 side, bool directed, WeightKind weights) {
  PlainGraph graph{side * side, directed, weights};
  const Random random(seed, 0);
  const auto add = [&](u32 u, u32 v) {
    const u64 draw = random.bits(edge_key(u, v));
    const double length = weights == WeightKind::none ? 1 : static_cast<double>(draw / 8 % 4);
    if (draw % 8 != 0) graph.edges.push_back({u, v, length});
  };
  for (u32 v = 0; v < graph.vertices; ++v) {
    for (const u32 other : {v % side > 0 ? v - 1 : v, v >= side ? v - side : v}) {
      add(other, v);
      if (directed) add(v, other);
    }
  }
  graph.tidy();
  return graph;
}

Store shorten(Context& context, const Store& input, const std::string& size) {
  return Scheme("shortcuts:" + size).apply(context, input);
}

std::vector<Vertex> numbers_in(Context& context, const Store& input, const Store& output,
                               bool follow_merges) {
  std::vector<Vertex> numbers(input.info().vertices);
  map_vertices(context, input, output, follow_merges).read(0, numbers);
  return numbers;
}

/// All distances among the remaining vertices, and that each other one maps to its nearest.
void check_exact(Context& context, const PlainGraph& graph, const Store& input,
                 const Store& output) {
  const PlainGraph small = to_plain(context, output);
  REQUIRE(small.weights == WeightKind::lengths);
  const std::vector<Vertex> numbers = numbers_in(context, input, output, false);
  const std::vector<Vertex> hosts = numbers_in(context, input, output, true);
  for (u32 source = 0; source < graph.vertices; ++source) {
    const std::vector<double> all = plain_distances(graph, source, true);
    std::vector<double> expected;
    for (u32 v = 0; v < graph.vertices; ++v) {
      if (numbers[v] != kNoVertex) expected.push_back(all[v]);
    }
    if (numbers[source] != kNoVertex) {
      REQUIRE(plain_distances(small, numbers[source], true) == expected);
    } else if (const double least = std::ranges::min(expected); std::isinf(least)) {
      REQUIRE(hosts[source] == kNoVertex);
    } else {
      REQUIRE(expected.at(hosts[source]) == least);
    }
  }
}

bool was_warned(const Job& job) {
  return std::ranges::any_of(job.notices(), [](const std::string& text) {
    return text.find("shortcuts stops at") != text.npos;
  });
}

TEST_CASE("shortcuts keeps the distances and maps to the nearest, in any budget") {
  for (u64 seed = 0; seed < 24; ++seed) {
    const bool directed = seed % 2 == 1;
    const bool is_grid = seed % 4 < 2;
    const auto weights =
        std::array{WeightKind::none, WeightKind::lengths, WeightKind::strengths}[seed % 3];
    const PlainGraph graph = is_grid ? streets(seed, 14, directed, weights)
                                     : random_graph(seed, 200, 500, directed, weights);
    const u64 wanted = std::array<u64, 6>{100, 20, 1, 150, 60, graph.vertices}[seed / 4];
    const std::string size = "vertices=" + std::to_string(wanted);
    INFO("seed " << seed);
    Job tight({.threads = 3, .seed = seed, .working_memory = 7 * kMiB});
    const Store input = to_store(tight, graph);
    const Store output = shorten(tight, input, size);
    check_exact(tight, graph, input, output);
    CHECK(output.info().edges <= input.info().edges);
    CHECK(output.info().history.size() == 1);
    CHECK(was_warned(tight) == (output.info().vertices != wanted));
    if (is_grid) CHECK(output.info().vertices == wanted);

    Job roomy({.threads = 1, .seed = seed, .tiny_layout = false});
    CHECK(shorten(roomy, to_store(roomy, graph), size).info().digest == output.info().digest);
  }
}

TEST_CASE("shortcuts never lets equal edges drop each other") {
  for (const bool directed : {false, true}) {
    for (u64 seed = 0; seed < 10; ++seed) {
      PlainGraph graph = random_graph(seed, 12, 60, directed, WeightKind::lengths);
      for (PlainEdge& edge : graph.edges) edge.weight = seed < 2 || edge.weight < 3 ? 0 : 1;
      Job job;
      const PlainGraph left = to_plain(job, without_replaced_edges(job, to_store(job, graph)));
      CHECK(left.edges.size() < graph.edges.size());
      for (u32 source = 0; source < graph.vertices; ++source)
        REQUIRE(plain_distances(left, source, true) == plain_distances(graph, source, true));
    }
  }
}

TEST_CASE("shortcuts comes close to a number of edges, and names the least") {
  Job job({.tiny_layout = false});
  const PlainGraph graph = streets(1, 24, false, WeightKind::lengths);
  const Store input = to_store(job, graph);
  const Store output = shorten(job, input, "edges=400");
  CHECK(output.info().edges <= 400);
  CHECK(output.info().edges >= 390);
  check_exact(job, graph, input, output);
  CHECK(shorten(job, input, "edges=400,vertices=30").info().vertices == 30);
  CHECK(shorten(job, input, "edges=100,vertices=300").info().edges <= 100);

  PlainGraph expander{600};
  for (u64 i = 0; i < 3000; ++i) {
    const u64 draw = Random::mix(i);
    expander.edges.push_back({source_of(draw) % 600, target_of(draw) % 600});
  }
  expander.tidy();
  const Store dense = to_store(job, expander);
  u64 least = 0;
  try {
    shorten(job, dense, "edges=100");
  } catch (const TooFewEdges& refusal) {
    least = refusal.least();
  }
  REQUIRE(least > 100);
  CHECK(shorten(job, dense, "edges=" + std::to_string(least)).info().edges <= least);
  CHECK(shorten(job, dense, "vertices=10").info().edges <= dense.info().edges);
  CHECK(was_warned(job));
}

TEST_CASE("shortcuts spares vertices, follows earlier stages and refuses what it cannot do") {
  Job job;
  PlainGraph graph = streets(2, 10, false, WeightKind::lengths);
  const Store input = to_store(job, graph);
  {
    const VertexArray<u32> members(job, graph.vertices);
    for_each_vertex(
        job, [](Vertex vertex, u32& member) { member = u32{vertex % 20 == 0}; },
        members.updating());
    const SparedVertices spared(job, input, members);
    const Store output = shorten(job, input, "vertices=5");
    CHECK(ids_of(output, {0, 1, 2, 3, 4}) == std::vector<std::string>{"0", "20", "40", "60", "80"});
    check_exact(job, graph, input, output);
    CHECK(error_of([&] { shorten(job, input, "vertices=4"); }).find("too few") !=
          std::string::npos);
  }
  const Store twice = shorten(job, shorten(job, input, "vertices=50"), "vertices=10");
  CHECK(Checker(job, input, {}).check(twice).guarantees.at(0).verdict ==
        GuaranteeResult::Verdict::held);
  CHECK(shorten(job, to_store(job, {}), "vertices=3").info().vertices == 0);

  const auto refusal = [&] {
    return error_of([&] { shorten(job, to_store(job, graph), "vertices=5"); });
  };
  for (PlainEdge& edge : graph.edges) edge.weight = 1e308;
  CHECK(refusal().find("infinity") != std::string::npos);
  graph.edges[3].weight = -1;
  CHECK(refusal().find("negative") != std::string::npos);
}

TEST_CASE("check grades shortcuts by the distances that remain, and catches wrong ones") {
  for (const auto weights : {WeightKind::none, WeightKind::lengths, WeightKind::strengths}) {
    Job job;
    const Store input = to_store(job, streets(3, 12, weights == WeightKind::strengths, weights));
    const Store output = shorten(job, input, "vertices=25");
    Checker checker(job, input, {});
    const CheckResult exact = checker.check(output);
    CHECK(exact.grade == Grade::good);
    CHECK(exact.foreign_edges == 0);
    CHECK(exact.value("sssp.mean_stretch") == 1);
    CHECK(exact.value("sssp.worst_stretch") == 1);
    CHECK(exact.value("sssp.unreachable_pairs") == 0);
    CHECK(exact.guarantees.at(0).verdict == GuaranteeResult::Verdict::held);

    const std::vector<Vertex> numbers = numbers_in(job, input, output, false);
    const VertexArray<Vertex> fates(job, numbers.size());
    for_each_vertex(
        job, [&](Vertex v, Vertex& fate) { fate = numbers[v] == kNoVertex ? kNoVertex : v; },
        fates.updating());
    const auto verdict_on = [&](const PlainGraph& paths) {
      const CheckResult result = checker.check(contract_to_paths(
          job, input, fates, {.name = "shortcuts", .guarantees = {{Guarantee::Kind::distances}}},
          to_store(job, paths)));
      const auto verdict = result.guarantees.at(0).verdict;
      CHECK((result.grade == Grade::poor) == (verdict == GuaranteeResult::Verdict::broken));
      return verdict;
    };
    const PlainGraph right = to_plain(job, output);
    CHECK(verdict_on(right) == GuaranteeResult::Verdict::held);
    for (const double change : {-0.5, 0.5}) {
      PlainGraph wrong = right;
      for (PlainEdge& edge : wrong.edges) {
        if ((edge.u == 7 || edge.v == 7) && edge.weight > 0) edge.weight += change;
      }
      CHECK(verdict_on(wrong) == GuaranteeResult::Verdict::broken);
    }
    PlainGraph cut = right;
    std::erase_if(cut.edges, [](const PlainEdge& edge) { return edge.u == 7 || edge.v == 7; });
    CHECK(verdict_on(cut) == GuaranteeResult::Verdict::broken);
  }
}

}  // namespace
}  // namespace slim::test::shortcuts
