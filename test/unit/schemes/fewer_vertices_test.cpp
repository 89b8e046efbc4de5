#include <map>
#include <numeric>

#include "kernels/vertex/always.hpp"
#include "schemes/scheme_table.hpp"
#include "slim/check.hpp"
#include "slim/ids.hpp"
#include "slim/task_schemes.hpp"
#include "support/catch.hpp"
#include "support/mentions.hpp"

namespace slim::test {
namespace {

template <typename T>
std::vector<T> values_in(const VertexArray<T>& array) {
  std::vector<T> values(array.size());
  array.read(0, values);
  return values;
}

VertexArray<u32> every_nth(Context& context, u32 vertices, u32 step) {
  VertexArray<u32> members(context, vertices);
  for_each_vertex(
      context, [step](Vertex vertex, u32& member) { member = u32{vertex % step == 3}; },
      members.updating());
  return members;
}

bool keeps_guarantees(Context& context, const Store& original, const Store& small) {
  const CheckResult result =
      Checker(context, original, {.algorithms = {"components"}}).check(small);
  return std::ranges::count(result.guarantees, GuaranteeResult::Verdict::broken,
                            &GuaranteeResult::verdict) == 0;
}

}  // namespace

TEST_CASE("coarsen leaves the number of vertices asked for, with the sums of their edges") {
  const bool directed = GENERATE(false, true);
  const auto weights = GENERATE(WeightKind::none, WeightKind::strengths);
  const u32 wanted = GENERATE(1, 2, 7, 60, 599, 600);
  CAPTURE(directed, weights, wanted);
  const PlainGraph plain = random_graph(8, 600, 2500, directed, weights);
  Job job({.working_memory = 16 * kMiB});
  const Store graph = to_store(job, plain);
  const Scheme scheme("coarsen:singles=0.5,vertices=" + std::to_string(wanted));
  const Store coarse = scheme.apply(job, graph);
  REQUIRE(coarse.info().vertices == wanted);
  const std::vector<Vertex> groups = values_in(map_vertices(job, graph, coarse));

  std::map<std::pair<u32, u32>, double> sums;
  std::vector<double> arriving(600);
  for (const PlainEdge& edge : plain.edges) {
    arriving[edge.v] += edge.weight;
    if (!directed) arriving[edge.u] += edge.weight;
    std::pair ends(groups[edge.u], groups[edge.v]);
    if (!directed && ends.first > ends.second) std::swap(ends.first, ends.second);
    if (ends.first != ends.second) sums[ends] += edge.weight;
  }
  std::map<std::pair<u32, u32>, double> found;
  for (const PlainEdge& edge : to_plain(job, coarse).edges) found[{edge.u, edge.v}] = edge.weight;
  CHECK(found == sums);

  std::vector<u32> sizes(wanted);
  for (const Vertex group : groups) ++sizes[group];
  CHECK(values_in(group_sizes(job, coarse)) == sizes);
  std::vector<u32> order(600);
  std::iota(order.begin(), order.end(), 0U);
  std::ranges::stable_sort(order, {}, [&](u32 vertex) { return -arriving[vertex]; });
  for (u32 i = 0; wanted > 2 && i < wanted / 2; ++i) CHECK(sizes[groups[order[i]]] == 1);
  CHECK(keeps_guarantees(job, graph, coarse));

  Job roomy({.threads = 1, .tiny_layout = false});
  CHECK(scheme.apply(roomy, to_store(roomy, plain)).info().digest == coarse.info().digest);
}

TEST_CASE("coarsen makes even groups of a star, a path, a matching and vertices without edges") {
  const int shape = GENERATE(0, 1, 2, 3);
  CAPTURE(shape);
  PlainGraph plain{4000};
  for (u32 v = 1; v < 4000 && shape < 3; v += shape == 2 ? 2 : 1)
    plain.edges.push_back({shape == 0 ? 0 : v - 1, v});
  Job job;
  const Store coarse = Scheme("coarsen:vertices=1%").apply(job, to_store(job, plain));
  CHECK(coarse.info().vertices == 40);
  CHECK(std::ranges::max(values_in(group_sizes(job, coarse))) <= 1000);
  CHECK(job.notices().size() == (shape >= 2 ? 1 : 0));
}

TEST_CASE("coarsen meets a bound on the edges too") {
  Job job;
  const Store graph = to_store(job, random_graph(9, 2000, 20'000));
  const auto size_after = [&](const std::string& spec) {
    const StoreInfo info = Scheme(spec).apply(job, graph).info();
    return std::pair(info.vertices, info.edges);
  };
  CHECK(size_after("coarsen:vertices=100,edges=300") == std::pair<u64, u64>(100, 300));
  CHECK(size_after("coarsen:vertices=100,degree=5") == std::pair<u64, u64>(100, 500));
  CHECK(size_after("coarsen:vertices=100,edges=20").second <= 20);
  CHECK(size_after("coarsen:singles=0.5,edges=800").second == 800);
  CHECK(mentions(error_of([] { Scheme("coarsen:vertices=0"); }), "a share such as"));
  CHECK(mentions(error_of([] { Scheme("coarsen:vertices=1.5"); }), "a share such as"));
  CHECK(choose_scheme(job, graph, Task::ranking, 800).spec == "coarsen:singles=0.5");
  CHECK(choose_scheme(job, graph, Task::ranking, 8000).spec == "balanced");
}

TEST_CASE("under every sampler, spared vertices keep their edges as they were") {
  const std::string spec =
      GENERATE("balanced:keep=0.5", "uniform:keep=0.5,reweight=yes",
               "spectral:keep=0.5,connected=yes", "local-degree:keep=0.5",
               "local-similarity:keep=0.5", "triangle:p=0.5", "spanner:k=3", "resistance:keep=0.5",
               "neighbours:keep=0.5", "backbone:keep=0.5", "affinity:keep=0.5", "routes:keep=0.7");
  const bool resampled = GENERATE(false, true);
  const bool directed = resampled && spec != "spanner:k=3";
  CAPTURE(spec, resampled);
  Job job({.working_memory = 32 * kMiB});
  Store graph = to_store(job, random_graph(10, 400, 6000, directed, WeightKind::strengths));
  if (resampled) graph = Scheme("spectral:keep=0.9").apply(job, graph);
  const auto at_spared = [&](const Store& store) {
    std::vector<PlainEdge> edges = to_plain(job, store).edges;
    std::erase_if(edges,
                  [](const PlainEdge& edge) { return edge.u % 20 != 3 && edge.v % 20 != 3; });
    return edges;
  };
  const Store usual = Scheme(spec).apply(job, graph);
  const SparedVertices spared(job, graph, every_nth(job, 400, 20));
  const Store small = Scheme(spec).apply(job, graph);
  const auto same = [](const PlainEdge& a, const PlainEdge& b) {
    return a.u == b.u && a.v == b.v && a.weight == b.weight &&
           a.factor == Approx(b.factor).epsilon(1e-14);
  };
  CHECK(std::ranges::equal(at_spared(small), at_spared(graph), same));
  CHECK(small.info().edges < graph.info().edges);
  if (spec.find("keep") != spec.npos)
    CHECK(static_cast<double>(small.info().edges) == Approx(usual.info().edges).epsilon(0.04));
  CHECK(small.info().history.size() == graph.info().history.size() + 1);
  CHECK(keeps_guarantees(job, graph, small));
}

TEST_CASE("spared vertices stay unmerged, through a chain") {
  Job job;
  const Store graph = to_store(job, random_graph(11, 600, 1500));
  const SparedVertices spared(job, graph, every_nth(job, 600, 25));
  Store small = graph;
  for (const char* spec : {"low-degree:max=3", "collapse:p=1", "coarsen:vertices=40"}) {
    small = Scheme(spec).apply(job, small);
    const std::vector<Vertex> groups = values_in(map_vertices(job, graph, small, false));
    const std::vector<u32> sizes = values_in(group_sizes(job, small));
    for (u32 vertex = 3; vertex < 600; vertex += 25) CHECK(sizes.at(groups[vertex]) == 1);
  }
  CHECK(small.info().vertices == 40);
  const auto refusal = [&](const char* spec) {
    return error_of([&] { std::ignore = Scheme(spec).apply(job, graph); });
  };
  CHECK(mentions(refusal("coarsen:vertices=10"), "24 that are always to stay"));
  CHECK(mentions(refusal("balanced:edges=5"), "always to stay", "use keep="));
  CHECK(mentions(refusal("summary"), "summary", "--always"));
}

}  // namespace slim::test
