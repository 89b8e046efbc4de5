#include "slim/vertex_kernel.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "kernels/triangle/disjoint_triangles.hpp"
#include "slim/schemes.hpp"
#include "store/tables/vertex_mapping.hpp"
#include "support/catch.hpp"
#include "support/plain_triangles.hpp"

namespace slim::test {
namespace {

std::vector<u32> unchanged_fates(u32 vertices) {
  std::vector<u32> fates(vertices);
  std::iota(fates.begin(), fates.end(), 0U);
  return fates;
}

/// Each vertex's new number, given the vertex that it becomes or `kNoVertex`.
std::vector<u32> numbers_after(const std::vector<u32>& fates) {
  std::vector<u32> numbers(fates.size(), kNoVertex);
  u32 next = 0;
  for (u32 vertex = 0; vertex < fates.size(); ++vertex) {
    if (fates[vertex] == kNoVertex) continue;
    numbers[vertex] = fates[vertex] == vertex ? next++ : numbers[fates[vertex]];
  }
  return numbers;
}

PlainGraph graph_after(const PlainGraph& graph, const std::vector<u32>& fates) {
  const std::vector<u32> numbers = numbers_after(fates);
  std::map<u64, PlainEdge> edges;
  for (PlainEdge edge : graph.edges) {
    edge.u = numbers[edge.u];
    edge.v = numbers[edge.v];
    if (edge.u == kNoVertex || edge.v == kNoVertex || edge.u == edge.v) continue;
    if (!graph.directed && edge.u > edge.v) std::swap(edge.u, edge.v);
    PlainEdge& kept = edges.try_emplace(edge_key(edge.u, edge.v), edge).first->second;
    kept.weight = graph.weights == WeightKind::strengths ? std::max(kept.weight, edge.weight)
                                                         : std::min(kept.weight, edge.weight);
    kept.factor = std::max(kept.factor, edge.factor);
  }
  PlainGraph result{0, graph.directed, graph.weights};
  for (u32 vertex = 0; vertex < graph.vertices; ++vertex) {
    result.vertices += fates[vertex] == vertex ? 1 : 0;
  }
  for (const auto& [key, edge] : edges) result.edges.push_back(edge);
  return result;
}

std::vector<u32> plain_peeling(const PlainGraph& graph, i64 most, bool repeat) {
  const auto lists = graph.neighbours();
  std::vector<u32> fates = unchanged_fates(graph.vertices);
  for (std::vector<u32> before; before != fates && (repeat || before.empty());) {
    before = fates;
    for (u32 vertex = 0; vertex < graph.vertices; ++vertex) {
      const auto stays = [&](u32 other) { return before[other] != kNoVertex; };
      if (std::ranges::count_if(lists[vertex], stays) <= most) fates[vertex] = kNoVertex;
    }
  }
  return fates;
}

std::vector<u32> plain_collapse(const PlainGraph& graph, Random random, double chance) {
  auto triangles = plain_triangles(graph);
  std::ranges::sort(triangles, {}, [&](const PlainTriangle& t) { return t.random(random); });
  std::vector<u32> fates = unchanged_fates(graph.vertices);
  std::vector<bool> taken(graph.vertices);
  for (const PlainTriangle& triangle : triangles) {
    if (triangle.random(random) >= chance) break;
    if (std::ranges::any_of(triangle.corners, [&](u32 corner) { return taken[corner]; })) continue;
    for (const u32 corner : triangle.corners) {
      taken[corner] = true;
      fates[corner] = std::ranges::min(triangle.corners);
    }
  }
  return fates;
}

std::vector<Vertex> mapped_vertices(Context& context, const Store& original, const Store& derived) {
  std::vector<Vertex> numbers(original.info().vertices);
  map_vertices(context, original, derived).read(0, numbers);
  return numbers;
}

}  // namespace

TEST_CASE("low-degree equals plain peeling, and the others keep their ids and factors") {
  const bool directed = GENERATE(false, true);
  const bool repeat = GENERATE(false, true);
  const i64 most = GENERATE(0, 1, 3);
  Job job({.working_memory = repeat == directed ? 4200 * kKiB : 0});
  const Store whole = to_store(job, random_graph(5, 900, 2500, directed, WeightKind::strengths));
  const Store store = Scheme("spectral:keep=0.8").apply(job, whole);
  const PlainGraph graph = to_plain(job, store);
  const auto fates = plain_peeling(graph, most, repeat);
  const Store result =
      Scheme("low-degree:max=" + std::to_string(most) + (repeat ? ",repeat=yes" : ""))
          .apply(job, store);
  CHECK(result.info().vertices < graph.vertices);
  CHECK(to_plain(job, result) == graph_after(graph, fates));
  CHECK(std::ranges::equal(mapped_vertices(job, store, result), numbers_after(fates)));
  result.verify(job);
}

TEST_CASE("low-degree with max=1 keeps the distances among the rest") {
  const PlainGraph graph = random_graph(9, 200, 260, GENERATE(false, true), WeightKind::lengths);
  Job job;
  const Store store = to_store(job, graph);
  const Store result = Scheme("low-degree:repeat=yes").apply(job, store);
  const auto numbers = mapped_vertices(job, store, result);
  const PlainGraph after = to_plain(job, result);
  REQUIRE(after.vertices > 10);
  for (u32 source = 0; source < graph.vertices; ++source) {
    if (numbers[source] == kNoVertex) continue;
    const auto expected = plain_distances(graph, source, true);
    std::vector<double> rest;
    for (u32 vertex = 0; vertex < graph.vertices; ++vertex) {
      if (numbers[vertex] != kNoVertex) rest.push_back(expected[vertex]);
    }
    CHECK(plain_distances(after, numbers[source], true) == rest);
  }
}

TEST_CASE("peeling a long path leaves nothing but a pinned vertex") {
  PlainGraph path{3000};
  for (u32 vertex = 1; vertex < path.vertices; ++vertex) path.edges.push_back({vertex - 1, vertex});
  Job job;
  const Store store = to_store(job, path);
  const Store nothing = Scheme("low-degree:repeat=yes").apply(job, store);
  CHECK(nothing.info().vertices == 0);
  nothing.verify(job);
  const auto kernel = [](VertexView& vertex) {
    if (vertex.vertex() == 7) vertex.pin();
    if (vertex.neighbours().size() <= 1) vertex.remove();
  };
  const Store result = run_vertex_kernel(job, store, {"test"}, kernel, {.repeat = true});
  CHECK(result.info().vertices == 1);
  CHECK(find_vertex(result, "7") == 0U);
}

TEST_CASE("a vertex kernel sees its neighbours, their degrees, weights and counts, and reweights") {
  PlainGraph graph = random_graph(4, 300, 2500, GENERATE(false, true), WeightKind::lengths);
  Job job({.working_memory = GENERATE(u64{0}, 4200 * kKiB)});
  const auto kernel = [](VertexView& vertex) {
    double sum = 1;
    for (size_t i = 0; i < vertex.degree(); ++i) {
      sum += vertex.neighbours()[i] + vertex.neighbour_degree(i) +
             vertex.weight(i) * (vertex.triangles(i) + static_cast<double>(i));
    }
    vertex.reweight(sum);
    if (vertex.random() < 0.25) vertex.remove();
  };
  const Store result =
      run_vertex_kernel(job, to_store(job, graph), {.name = "test", .triangles = true}, kernel);

  const auto lists = graph.neighbours();
  const auto weights = plain_pair_weights(graph);
  const auto counts = plain_pair_triangles(graph);
  std::vector<double> sums(graph.vertices, 1);
  std::vector<u32> fates = unchanged_fates(graph.vertices);
  for (u32 u = 0; u < graph.vertices; ++u) {
    for (u32 i = 0; const u32 v : lists[u]) {
      sums[u] += static_cast<double>(v + lists[v].size()) +
                 weights.at(pair_key(u, v)) * (counts.at(pair_key(u, v)) + i++);
    }
    if (Random(1, 0).unit(u) < 0.25) fates[u] = kNoVertex;
  }
  for (PlainEdge& edge : graph.edges) edge.factor = sums[edge.u] * sums[edge.v];
  CHECK(to_plain(job, result) == graph_after(graph, fates));
  CHECK(result.info().history.size() == 1);
}

TEST_CASE("a vertex kernel gets a hub's whole list at once, and only on request") {
  PlainGraph star{150000};
  for (u32 leaf = 1; leaf < star.vertices; ++leaf) star.edges.push_back({0, leaf});
  Job job({.working_memory = 7 * kMiB, .tiny_layout = false});
  const Store store = to_store(job, star);
  const auto kernel = [](VertexView& vertex) {
    const auto list = vertex.neighbours();
    if (std::accumulate(list.begin(), list.end(), u64{0}) == u64{150000} * 149999 / 2) {
      vertex.remove();
    }
  };
  const Store result = run_vertex_kernel(job, store, {"test"}, kernel);
  CHECK(result.info().vertices == star.vertices - 1);
  CHECK(result.info().edges == 0);
  CHECK(error_of([&] {
          run_vertex_kernel(job, store, {"test"}, kernel, {.neighbours = false});
        }).find("VertexOptions::neighbours") != std::string::npos);
}

TEST_CASE("collapse equals the greedy choice in a random order, and keeps the components") {
  const bool directed = GENERATE(false, true);
  const auto weights = GENERATE(WeightKind::none, WeightKind::lengths, WeightKind::strengths);
  const double chance = GENERATE(0.0, 0.125, 1.0);
  const PlainGraph graph = random_graph(6, 250, 2000, directed, weights);
  Job maker;
  const Store store = to_store(maker, graph);
  Job job({.working_memory = directed ? 0 : disjoint_triangles_bytes(store.info())});
  const auto fates = plain_collapse(graph, Random(1, 0), chance);
  const Store result = Scheme("collapse:p=" + std::to_string(chance)).apply(job, store);
  const PlainGraph after = to_plain(job, result);
  CHECK((after.vertices < graph.vertices) == (chance > 0));
  CHECK(after == graph_after(graph, fates));
  const auto numbers = numbers_after(fates);
  CHECK(std::ranges::equal(mapped_vertices(job, store, result), numbers));
  CHECK(std::ranges::equal(plain_components(graph), numbers,
                           [&, parts = plain_components(after)](u32 least, u32 number) {
                             return parts[number] == numbers[least];
                           }));
  result.verify(job);
}

TEST_CASE("merged edges keep their own factors over many blocks") {
  const auto weights = GENERATE(WeightKind::none, WeightKind::lengths);
  Job job({.tiny_layout = false});
  const Store whole = to_store(job, random_graph(3, 20000, 3 * kMaxBlockItems, false, weights));
  const Store store = Scheme("spectral:keep=0.9").apply(job, whole);
  const PlainGraph graph = to_plain(job, store);
  const Store result = Scheme("collapse:p=1").apply(job, store);
  REQUIRE(result.info().edges > kMaxBlockItems);
  CHECK(to_plain(job, result) ==
        graph_after(graph, plain_collapse(graph, stage_random(job, store), 1)));
}

TEST_CASE("factors and the mapping last through later stages") {
  Job job;
  const Store original = to_store(job, random_graph(8, 400, 1500));
  Store store = Scheme("spectral:keep=0.9").apply(job, original);
  std::vector<u32> expected = unchanged_fates(400);
  for (const std::string spec : {"collapse:p=1", "low-degree:max=7", "collapse:p=1"}) {
    const PlainGraph graph = to_plain(job, store);
    const auto fates = spec == "collapse:p=1" ? plain_collapse(graph, stage_random(job, store), 1)
                                              : plain_peeling(graph, 7, false);
    store = Scheme(spec).apply(job, store);
    CHECK(to_plain(job, store) == graph_after(graph, fates));
    const auto numbers = numbers_after(fates);
    for (u32& number : expected) number = number == kNoVertex ? number : numbers[number];
  }
  store = Scheme("uniform:keep=0.5").apply(job, store);
  CHECK(std::ranges::equal(mapped_vertices(job, original, store), expected));
  store.verify(job);
}

}  // namespace slim::test
