#include "kernels/triangle/triangle_counts.hpp"

#include <algorithm>

#include "base/simd.hpp"
#include "slim/passes.hpp"
#include "support/catch.hpp"
#include "support/fixture.hpp"

namespace slim::test {
namespace {

using Detail = TriangleCounts::Detail;

std::vector<u32> common_neighbours(const std::vector<std::vector<u32>>& lists, u32 a, u32 b) {
  std::vector<u32> common;
  std::set_intersection(lists[a].begin(), lists[a].end(), lists[b].begin(), lists[b].end(),
                        std::back_inserter(common));
  return common;
}

/// Checks every kind of count against the common neighbours of each edge's ends.
void check_counts(const PlainGraph& graph, unsigned threads, bool least_memory) {
  const auto lists = graph.neighbours();
  std::vector<u32> per_edge;
  std::vector<u64> arcs(graph.vertices);
  for (const PlainEdge& edge : graph.edges) {
    const auto common = common_neighbours(lists, edge.u, edge.v);
    per_edge.push_back(static_cast<u32>(common.size()));
    for (const u32 corner : common) arcs[corner] += graph.directed ? 1 : 2;
  }
  std::vector<u64> per_vertex(graph.vertices);
  std::vector<u32> degrees;
  u64 corners = 0;
  for (u32 u = 0; u < graph.vertices; ++u) {
    for (const u32 v : lists[u]) per_vertex[u] += common_neighbours(lists, u, v).size();
    corners += per_vertex[u] /= 2;
    degrees.push_back(static_cast<u32>(lists[u].size()));
  }

  Job maker;
  const Store store = to_store(maker, graph);
  const auto within = [&](u64 least) {
    return JobOptions{.threads = threads, .working_memory = least_memory ? least : 0};
  };
  for (const Detail detail : {Detail::total, Detail::per_vertex, Detail::neighbour_arcs}) {
    Job job(within(triangle_count_bytes(store.info(), detail)));
    const TriangleCounts counts = count_triangles(job, store, detail);
    CHECK(counts.total == corners / 3);
    if (detail == Detail::total) continue;
    CHECK(std::ranges::equal(counts.per_vertex, detail == Detail::per_vertex ? per_vertex : arcs));
    CHECK(std::ranges::equal(counts.degrees, degrees));
  }
  Job job(within(edge_triangle_bytes(store.info())));
  std::vector<u32> found(graph.edges.size());
  EdgePasses(job, store).triangles().data().array->read(0, found.size(), found.data());
  CHECK(found == per_edge);
}

PlainGraph complete_graph(u32 vertices) {
  PlainGraph graph{vertices};
  for (u32 u = 0; u < vertices; ++u) {
    for (u32 v = u + 1; v < vertices; ++v) graph.edges.push_back({u, v});
  }
  return graph;
}

}  // namespace

TEST_CASE("triangle counts equal those of common neighbours") {
  const bool directed = GENERATE(false, true);
  const bool least_memory = GENERATE(false, true);
  const unsigned threads = GENERATE(1U, 3U);
  check_counts(random_graph(threads, 400, 5000, directed, WeightKind::lengths), threads,
               least_memory);
}

TEST_CASE("triangles are counted in graphs without edges and in rows longer than a piece") {
  const bool least_memory = GENERATE(false, true);
  check_counts(PlainGraph{0}, 2, least_memory);
  check_counts(PlainGraph{200}, 2, least_memory);
  check_counts(complete_graph(3), 2, least_memory);
  check_counts(complete_graph(least_memory ? 270 : 70), 2, least_memory);
}

TEST_CASE("every instruction set finds the same triangles") {
  Job job;
  const Store store = to_store(job, random_graph(5, 150, 4000));
  const TriangleCounts checked = count_triangles(job, store, Detail::per_vertex);
  for (const i64 target : simd_targets()) {
    restrict_simd(target);
    CHECK(count_triangles(job, store, Detail::total).total == checked.total);
    CHECK(std::ranges::equal(count_triangles(job, store, Detail::per_vertex).per_vertex,
                             checked.per_vertex));
  }
  restrict_simd(0);
}

TEST_CASE("counting triangles refuses too small a budget and names one that would do") {
  Job maker;
  const Store store = to_store(maker, random_graph(1, 100, 500));
  Job job({.working_memory = triangle_count_bytes(store.info(), Detail::total) - 1});
  CHECK(error_of([&] { count_triangles(job, store, Detail::total); }).find("--memory") !=
        std::string::npos);
}

}  // namespace slim::test
