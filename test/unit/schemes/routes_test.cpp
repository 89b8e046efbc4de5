// Bridges, strong components and the scheme `routes`, against searches on plain graphs.
#include <algorithm>
#include <cmath>
#include <mutex>
#include <set>

#include "slim/check.hpp"
#include "slim/passes.hpp"
#include "slim/schemes.hpp"
#include "slim/task_schemes.hpp"
#include "support/catch.hpp"
#include "support/fixture.hpp"
#include "traverse/search/strong_components.hpp"

namespace slim::test::routes {
namespace {

std::vector<std::vector<bool>> reachability_of(const PlainGraph& graph) {
  std::vector<std::vector<bool>> reaches(graph.vertices);
  for (u32 source = 0; source < graph.vertices; ++source) {
    for (const double distance : plain_distances(graph, source, false))
      reaches[source].push_back(std::isfinite(distance));
  }
  return reaches;
}

/// A grid with random lengths. If directed, one street in eight is one-way.
PlainGraph town(u32 side, bool directed) {
  PlainGraph graph{side * side, directed, WeightKind::lengths};
  const Random random(2, 0);
  for (u32 v = 0; v < graph.vertices; ++v) {
    for (const u32 other : {v % side > 0 ? v - 1 : v, v >= side ? v - side : v}) {
      const u64 draw = random.bits(edge_key(v, other));
      const auto length = static_cast<double>(1 + draw / 16 % 20);
      if (!directed || draw % 16 != 0) graph.edges.push_back({other, v, length});
      if (directed && draw % 16 != 1) graph.edges.push_back({v, other, length});
    }
  }
  graph.tidy();
  return graph;
}

double mean_stretch(const PlainGraph& graph, const PlainGraph& kept) {
  double sum = 0;
  double count = 0;
  for (u32 source = 5; source < graph.vertices; source += 37) {
    const auto before = plain_distances(graph, source, true);
    const auto after = plain_distances(kept, source, true);
    for (u32 v = 0; v < graph.vertices; ++v) {
      if (v == source || std::isinf(before[v])) continue;
      sum += after[v] / before[v];
      ++count;
    }
  }
  return sum / count;
}

}  // namespace

TEST_CASE("mark_bridges finds the candidates without which a component falls apart") {
  const u64 seed = GENERATE(1U, 2U, 3U);
  const bool directed = GENERATE(false, true);
  const u64 memory = GENERATE(u64{0}, 12 * kMiB);
  const double share = GENERATE(0.4, 1.0);
  CAPTURE(seed, directed, memory, share);
  const PlainGraph graph = random_graph(seed, 300, 330, directed);
  const auto is_candidate = [share](u32 u, u32 v) {
    return Random(1, 1).unit(edge_key(u, v)) < share;
  };
  std::set<u64> expected;
  for (size_t i = 0; i < graph.edges.size(); ++i) {
    PlainGraph without = graph;
    without.edges.erase(without.edges.begin() + static_cast<i64>(i));
    const auto roots = plain_components(without);
    const PlainEdge edge = graph.edges[i];
    if (roots[edge.u] != roots[edge.v] && is_candidate(edge.u, edge.v))
      expected.insert(edge_key(edge.u, edge.v));
  }
  REQUIRE(expected.size() > 10);

  Job job({.working_memory = memory});
  const EdgePasses edges(job, to_store(job, graph));
  const EdgeArray<u8> marks(job, edges.graph());
  edges.for_each(
      {"marking"},
      [&](const Edge& edge, u8& mark) {
        mark = is_candidate(edge.source(), edge.target()) ? 2 : 0;
      },
      marks.updating());
  CHECK(edges.mark_bridges(marks, 2, 4) == expected.size());
  std::set<u64> found;
  std::mutex mutex;
  edges.for_each_marked({"reading"}, marks, [&](const Edge& edge, u8 mark) {
    const std::lock_guard lock(mutex);
    if (mark == 4) found.insert(edge_key(edge.source(), edge.target()));
  });
  CHECK(found == expected);
}

TEST_CASE("two vertices share a strong component if each reaches the other") {
  const PlainGraph graph = random_graph(GENERATE(1U, 2U), 200, GENERATE(250U, 500U), true);
  Job job;
  const Adjacency lists(job, to_store(job, graph), Adjacency::Direction::out,
                        Adjacency::Values::none, GENERATE(u64{0}, kGiB));
  const StrongComponents components(job, lists);
  const auto reaches = reachability_of(graph);
  size_t wrong = 0;
  for (u32 u = 0; u < graph.vertices; ++u) {
    for (u32 v = 0; v < graph.vertices; ++v) {
      const u32 a = components.of_vertex[u];
      const u32 b = components.of_vertex[v];
      wrong += (a == b) != (reaches[u][v] && reaches[v][u]) || (reaches[u][v] && a < b);
    }
  }
  CHECK(wrong == 0);
}

TEST_CASE("routes keeps every route of a directed graph, down to the size that it names") {
  const bool acyclic = GENERATE(false, true);
  PlainGraph graph = random_graph(GENERATE(1U, 2U, 3U), 300, GENERATE(700U, 3000U), !acyclic);
  graph.directed = true;
  Job job({.working_memory = 16 * kMiB});
  const Store store = to_store(job, graph);
  const std::string refusal =
      error_of([&] { std::ignore = Scheme("routes:edges=1").apply(job, store); });
  const size_t at = refusal.find("keep=");
  REQUIRE(at != std::string::npos);
  const Store kept =
      Scheme("routes:" + refusal.substr(at, refusal.find(' ', at) - at)).apply(job, store);
  CHECK(10 * kept.info().edges < 9 * graph.edges.size());
  CHECK(reachability_of(to_plain(job, kept)) == reachability_of(graph));
  const CheckResult result = Checker(job, store, {.algorithms = {"components"}}).check(kept);
  CHECK(std::ranges::count(result.guarantees, GuaranteeResult::Verdict::held,
                           &GuaranteeResult::verdict) == 3);
}

TEST_CASE("check finds a route that was promised and lost") {
  const PlainGraph cycle{3, true, WeightKind::none, {{0, 1}, {1, 2}, {2, 0}}};
  Job job;
  const Store store = to_store(job, cycle);
  const Store path = EdgePasses(job, store)
                         .rewrite({.name = "mine", .guarantees = {{Guarantee::Kind::reachability}}},
                                  [](Edge& edge) {
                                    if (edge.source() == 2) edge.remove();
                                  });
  CHECK(!Checker(job, store).check(path).passed());
}

TEST_CASE("the scheme for distances goes by lengths, in any budget that it takes") {
  const bool directed = GENERATE(false, true);
  const PlainGraph graph = town(30, directed);
  const auto compress = [&](const JobOptions& options) {
    Job job(options);
    const Store store = to_store(job, graph);
    const SchemeChoice choice = choose_scheme(job, store, Task::distances);
    return to_plain(job, Scheme(choice.spec + ":keep=0.8").apply(job, store));
  };
  const PlainGraph kept = compress({.threads = 1});
  CHECK(kept.edges.size() == (8 * graph.edges.size() + 5) / 10);
  CHECK(mean_stretch(graph, kept) < (directed ? 1.1 : 1.02));
  CHECK(compress({.working_memory = 12 * kMiB}) == kept);
}

TEST_CASE("the choice of a scheme follows the kind of graph") {
  Job job;
  const auto chosen = [&](const PlainGraph& graph, Task task) {
    return choose_scheme(job, to_store(job, graph), task).spec;
  };
  PlainGraph grid = town(12, false);
  grid.weights = WeightKind::none;
  PlainGraph social{200};
  for (u32 v = 3; v < social.vertices; ++v)
    social.edges.insert(social.edges.end(), {{0, v}, {1, v}, {v - 1, v}});
  social.tidy();
  CHECK(chosen(grid, Task::distances) == "routes");
  CHECK(chosen(grid, Task::learning) == "balanced");
  CHECK(chosen(social, Task::distances) == "local-degree:connected=yes");
  CHECK(chosen(social, Task::learning) == "affinity");
}

TEST_CASE("triangles that the degrees explain do not make affinity the choice for learning") {
  const Random random(GENERATE(1U, 2U), 0);
  const u32 groups = GENERATE(1U, 10U);
  PlainGraph graph{600};
  const auto member = [&](u64 draw) {
    const u32 members = graph.vertices / groups;
    return static_cast<u32>(members * std::pow(random.unit(draw), 3)) * groups;
  };
  for (u32 i = 0; i < 6000; ++i)
    graph.edges.push_back({member(2 * i) + i % groups, member(2 * i + 1) + i % groups});
  graph.tidy();
  Job job({.working_memory = GENERATE(u64{0}, 12 * kMiB)});
  CHECK(choose_scheme(job, to_store(job, graph), Task::learning).spec ==
        (groups > 1 ? "affinity" : "balanced"));
}

TEST_CASE("the choice for learning warns if no scheme serves an undirected graph at the size") {
  PlainGraph graph{600};
  for (u32 i = 0; i < 4000; ++i)
    graph.edges.push_back({i % 600, static_cast<u32>(Random(1, 0).bits(i) % 600)});
  graph.tidy();
  Job job({.tiny_layout = false});
  const SchemeChoice choice = choose_scheme(job, to_store(job, graph), Task::learning, 700);
  CAPTURE(choice.reason);
  CHECK(job.notices().size() == 1);
}

TEST_CASE("the choice for cuts does without factors where they are noise, as in a near-tree") {
  const Random random(GENERATE(1U, 2U, 3U), 0);
  // Stars, whose centres are joined through some of their leaves.
  constexpr u32 kCentres = 150;
  PlainGraph graph{1400};
  for (u32 v = kCentres; v < graph.vertices; ++v) {
    graph.edges.push_back({static_cast<u32>(random.bits(v) % kCentres), v});
    if (v % 5 == 0) graph.edges.push_back({v / 5 % kCentres, v});
  }
  graph.tidy();
  Job job({.tiny_layout = false});
  const Store store = to_store(job, graph);
  const u64 size = graph.edges.size() * 95 / 100;
  const auto error_after = [&](const std::string& spec) {
    const Scheme scheme(spec + (spec.find(':') == spec.npos ? ":" : ",") +
                        "edges=" + std::to_string(size));
    const CheckResult result =
        Checker(job, store, {.task = Task::cuts}).check(scheme.apply(job, store));
    return std::max(result.value("communities.cut_error").value(),
                    result.value("laplacian.mean_error").value());
  };
  CHECK(error_after(choose_scheme(job, store, Task::cuts, size).spec) < error_after("balanced"));
  CHECK(choose_scheme(job, to_store(job, random_graph(1, 300, 6000)), Task::cuts, 4800).spec ==
        "balanced");
}

TEST_CASE("a small graph gets the scheme that keeps its communities best at the size") {
  Job job({.tiny_layout = false});
  const Store store = to_store(job, random_graph(GENERATE(1U, 2U), 300, 6000));
  const u64 size = GENERATE(100U, 800U, 4000U);
  const auto kept_by = [&](const std::string& spec) {
    const Scheme scheme(spec + (spec.find(':') == spec.npos ? ":" : ",") +
                        "edges=" + std::to_string(size));
    return Checker(job, store, {.task = Task::communities})
        .check(scheme.apply(job, store))
        .value("communities.modularity_ratio")
        .value();
  };
  const double chosen = kept_by(choose_scheme(job, store, Task::communities, size).spec);
  CHECK(job.notices().empty());
  CHECK(chosen >= kept_by("coarsen:exact=yes"));
  if (size > 300) CHECK(chosen >= std::min(kept_by("balanced"), 1.0) - 0.005);
}

}  // namespace slim::test::routes
