#include <algorithm>
#include <cmath>
#include <set>

#include "base/simd.hpp"
#include "kernels/triangle/oriented_graph.hpp"
#include "slim/schemes.hpp"
#include "slim/triangle_kernel.hpp"
#include "support/catch.hpp"
#include "support/plain_triangles.hpp"

namespace slim::test {
namespace {

struct Reducing {
  std::string mode;
  std::string pick;
  size_t remove;
  double chance;

  [[nodiscard]] std::string spec() const {
    return "triangle:mode=" + mode + ",pick=" + pick + ",remove=" + std::to_string(remove) +
           ",p=" + std::to_string(chance);
  }
};

std::vector<Reducing> all_reductions(double chance) {
  std::vector<Reducing> all;
  for (const char* mode : {"all", "intact", "edge-once"}) {
    all.push_back({mode, "detour", 1, chance});
    for (const char* pick : {"random", "heaviest", "fewest-triangles"}) {
      for (const size_t remove : {1U, 2U}) all.push_back({mode, pick, remove, chance});
    }
  }
  return all;
}

PlainGraph without_pairs(PlainGraph graph, const std::set<u64>& pairs) {
  std::erase_if(graph.edges, [&](auto& edge) { return pairs.contains(pair_key(edge.u, edge.v)); });
  return graph;
}

/// The definition, for the first stage under seed 1.
PlainGraph plain_reduction(const PlainGraph& graph, const Reducing& how) {
  const Random random(1, 0);
  const auto weights = plain_pair_weights(graph);
  const auto counts = plain_pair_triangles(graph);
  std::set<u64> removed;
  std::set<u64> barred;
  for (const PlainTriangle& triangle : plain_triangles(graph)) {
    std::array edges{triangle.edge(0), triangle.edge(1), triangle.edge(2)};
    if (std::ranges::any_of(edges, [&](u64 edge) { return barred.contains(edge); })) continue;
    if (triangle.random(random) >= how.chance) continue;
    if (how.pick == "random") {
      std::swap(edges[static_cast<size_t>(3 * triangle.random(random, 1))],
                edges[how.remove == 1 ? 0 : 2]);
    } else {
      std::ranges::sort(edges, {}, [&](u64 edge) {
        return std::pair(how.pick == "fewest-triangles" ? counts.at(edge) : -weights.at(edge),
                         random.unit(edge));
      });
    }
    if (how.pick == "detour" && weights.at(edges[0]) <= weights.at(edges[1]) + weights.at(edges[2]))
      continue;
    removed.insert(edges.data(), edges.data() + how.remove);
    if (how.mode == "intact") barred.insert(edges.data(), edges.data() + how.remove);
    if (how.mode == "edge-once") barred.insert(edges.begin(), edges.end());
  }
  return without_pairs(graph, removed);
}

/// The budget under which all columns go to scratch space.
u64 tight_budget(const PlainGraph& graph) {
  return OrientedGraph::bytes_needed({.vertices = graph.vertices,
                                      .edges = graph.edges.size(),
                                      .weights = graph.weights,
                                      .digest = {},
                                      .history = {}},
                                     {.vertex_bytes = 4, .edge_bytes = 21});
}

void check_distances(const PlainGraph& before, const PlainGraph& after, bool by_weight,
                     double stretch) {
  for (u32 source = 0; source < before.vertices; ++source) {
    const auto limit = plain_distances(before, source, by_weight);
    CHECK(std::ranges::equal(plain_distances(after, source, by_weight), limit,
                             [&](double now, double was) { return now <= stretch * was; }));
  }
}

void check_promise(const Guarantee& promise, const PlainGraph& before, const PlainGraph& after) {
  using Kind = Guarantee::Kind;
  if (promise.kind == Kind::components) {
    CHECK(plain_components(after) == plain_components(before));
  } else if (promise.kind == Kind::mst_weight) {
    CHECK(plain_forest_weight(after) == plain_forest_weight(before));
  } else if (promise.kind == Kind::degree_share) {
    CHECK(std::ranges::equal(after.neighbours(), before.neighbours(),
                             [](auto& now, auto& was) { return 2 * now.size() >= was.size(); }));
  } else {
    check_distances(before, after, promise.kind == Kind::stretch, promise.bound);
  }
}

}  // namespace

TEST_CASE("every reduction equals its sequential definition, in memory and out of it") {
  const bool directed = GENERATE(false, true);
  const PlainGraph graph = random_graph(7, 150, 1800, directed, WeightKind::lengths);
  Job roomy({.threads = 3});
  Job tight({.threads = 3, .working_memory = tight_budget(graph)});
  Job single({.threads = 1, .tiny_layout = false});
  const Store store = to_store(roomy, graph);
  for (const Reducing& how : all_reductions(0.5)) {
    CAPTURE(how.spec());
    const PlainGraph expected = plain_reduction(graph, how);
    CHECK(expected.edges.size() < graph.edges.size());
    for (Job* job : {&roomy, &tight, &single}) {
      CHECK(to_plain(*job, Scheme(how.spec()).apply(*job, store)) == expected);
    }
  }
}

TEST_CASE("every instruction set reduces the same triangles") {
  const PlainGraph graph = random_graph(2, 100, 3000);
  const Reducing how{"intact", "random", 1, 0.125};
  const PlainGraph expected = plain_reduction(graph, how);
  Job job;
  const Store store = to_store(job, graph);
  for (const i64 target : simd_targets()) {
    restrict_simd(target);
    CHECK(to_plain(job, Scheme(how.spec()).apply(job, store)) == expected);
  }
  restrict_simd(0);
}

TEST_CASE("reductions promise what their mode and pick allow, and keep their promises") {
  using Kind = Guarantee::Kind;
  const u64 seed = GENERATE(1U, 2U, 3U, 4U);
  const PlainGraph graph =
      random_graph(seed, 60, 400, seed == 4, seed == 3 ? WeightKind::none : WeightKind::lengths);
  Job job({.seed = seed, .tiny_layout = false});
  const Store store = to_store(job, graph);
  for (const Reducing& how : all_reductions(seed % 2 == 0 ? 1 : 0.5)) {
    CAPTURE(how.spec());
    const Store result = Scheme(how.spec()).apply(job, store);
    std::set<Kind> promised;
    for (const Guarantee& promise : result.info().history.back().guarantees) {
      promised.insert(promise.kind);
      check_promise(promise, graph, to_plain(job, result));
    }
    const bool one = how.remove == 1;
    const bool by_weight = how.pick == "heaviest" || how.pick == "detour";
    const bool once = one && how.mode == "edge-once" && !graph.directed;
    CHECK(promised.contains(Kind::components) == (one && (how.mode != "all" || by_weight)));
    CHECK(promised.contains(Kind::mst_weight) == (one && by_weight));
    CHECK(promised.contains(Kind::stretch) == (how.pick == "detour" && !graph.directed));
    CHECK(promised.contains(Kind::hop_stretch) == once);
    CHECK(promised.contains(Kind::degree_share) == once);
  }
}

TEST_CASE("keep solves for p, or names the least share that can be reached") {
  const bool directed = GENERATE(false, true);
  Job job({.tiny_layout = false});
  const Store store = to_store(job, random_graph(3, 300, 9000, directed));
  const auto share = [&](const Store& result) {
    return static_cast<double>(result.info().edges) / static_cast<double>(store.info().edges);
  };
  for (const std::string mode : {"all", "intact", "edge-once"}) {
    const std::string spec = "triangle:mode=" + mode;
    CHECK(std::abs(share(Scheme(spec + ",keep=0.85").apply(job, store)) - 0.85) < 0.002);
    CHECK(share(Scheme(spec + ",keep=1").apply(job, store)) == 1);

    const std::string error = error_of([&] { (void)Scheme(spec + ",keep=0").apply(job, store); });
    REQUIRE(error.find("keeps ") != std::string::npos);
    const std::string least = error.substr(error.find("keeps ") + 6, 6);
    CHECK(std::abs(std::stod(least) - share(Scheme(spec + ",p=1").apply(job, store))) < 1e-4);
    CHECK(std::abs(share(Scheme((spec + ",keep=").append(least)).apply(job, store)) -
                   std::stod(least)) < 0.002);
  }
}

TEST_CASE("a triangle kernel sees corners, degrees, weights and counts, and reweights in order") {
  const bool directed = GENERATE(false, true);
  PlainGraph graph = random_graph(11, 120, 1200, directed, WeightKind::lengths);
  Job job({.working_memory = GENERATE_REF(u64{0}, tight_budget(graph))});
  const auto factor_of = [](u32 vertex, double degree, double weight, u32 triangles, u64 edge) {
    return 1 + (vertex + degree + weight + triangles + source_of(edge) + 2 * target_of(edge)) / 997;
  };
  const auto kernel = [&](Triangle& triangle) {
    for (const int corner : {0, 1, 2}) {
      const TriangleEdge edge = triangle.edge(corner);
      edge.reweight(factor_of(triangle.vertex(corner), triangle.degree(corner), edge.weight(),
                              edge.triangles(), edge_key(edge.source(), edge.target())));
    }
    triangle.edge(2).remove();
    triangle.edge(1).pin();
  };
  const Store result = run_triangle_kernel(
      job, to_store(job, graph), {.name = "test", .triangles = true}, kernel, {.reweights = true});

  const auto lists = graph.neighbours();
  const auto weights = plain_pair_weights(graph);
  const auto counts = plain_pair_triangles(graph);
  std::map<u64, double> factors;
  std::set<u64> removed;
  for (const PlainTriangle& triangle : plain_triangles(graph)) {
    for (size_t corner = 0; corner < 3; ++corner) {
      const u32 vertex = triangle.corners[corner];
      const u64 edge = triangle.edge(corner);
      factors.try_emplace(edge, 1).first->second *=
          factor_of(vertex, static_cast<double>(lists[vertex].size()), weights.at(edge),
                    counts.at(edge), edge);
    }
    removed.insert(triangle.edge(2));
  }
  for (const PlainTriangle& triangle : plain_triangles(graph)) removed.erase(triangle.edge(1));
  for (PlainEdge& edge : graph.edges) {
    edge.factor = factors.try_emplace(pair_key(edge.u, edge.v), 1).first->second;
  }
  CHECK(to_plain(job, result) == without_pairs(graph, removed));
}

TEST_CASE("a triangle kernel that asks for what is turned off is told what to turn on") {
  Job job;
  const Store store = to_store(job, random_graph(1, 200, 3000));
  const auto error = [&](auto kernel) {
    return error_of([&] {
      run_triangle_kernel(job, store, {.name = "test", .degrees = false}, kernel,
                          {.weights = false, .pins = false});
    });
  };
  CHECK(error([](Triangle& t) { (void)t.degree(0); }).find("Stage::degrees") != std::string::npos);
  CHECK(error([](Triangle& t) { (void)t.edge(0).triangles(); }).find("Stage::triangles") !=
        std::string::npos);
  CHECK(error([](Triangle& t) { (void)t.edge(0).weight(); }).find("::weights") !=
        std::string::npos);
  CHECK(error([](Triangle& t) { t.edge(0).pin(); }).find("::pins") != std::string::npos);
  CHECK(error([](Triangle& t) { t.edge(0).reweight(2); }).find("::reweights") != std::string::npos);
}

}  // namespace slim::test
