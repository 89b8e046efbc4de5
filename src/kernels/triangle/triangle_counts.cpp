#include "kernels/triangle/triangle_counts.hpp"

#include "cluster/cluster.hpp"
#include "kernels/triangle/edge_results.hpp"
#include "kernels/triangle/listing.hpp"
#include "slim/passes.hpp"
#include "system/parallel.hpp"

namespace slim {
namespace {

using Detail = TriangleCounts::Detail;

constexpr OrientedGraph::Needs kEdgeCountNeeds{.edge_bytes = sizeof(u32)};

OrientedGraph::Needs needs_of(Detail detail) {
  if (detail == Detail::total) return {.vertices = false};
  return {.weights = detail == Detail::neighbour_arcs ? OrientedGraph::Weights::arcs
                                                      : OrientedGraph::Weights::none,
          .vertex_bytes = sizeof(u64) + sizeof(u32)};
}

u64 count_total(const OrientedGraph& graph) {
  std::atomic<u64> total{0};
  list_triangles(graph, {"counting triangles"}, [&](ListingTask& task) {
    u64 found = 0;
    task.for_each_step([&](const ListingStep& step) { found += task.count(step); });
    total += found;
  });
  return total;
}

/// For each corner of each of the task's triangles, calls `add` with the `weight_of(columns,
/// index)` of the opposite edge. Returns the number of triangles. To save random writes, the
/// amounts for v and w are first summed while row v is the current one.
template <typename WeightOf, typename Add>
u64 add_corners(ListingTask& task, Vec<u64>& row_sums, WeightOf weight_of, Add add) {
  u64 found = 0;
  u32 v = kNoVertex;
  u32 begin = 0;
  u64 at_v = 0;
  const auto leave_row = [&] {
    if (v == kNoVertex) return;
    add(v, std::exchange(at_v, 0));
    for (size_t i = 0; i < row_sums.size(); ++i) {
      if (row_sums[i] != 0) add(task.high.targets[begin + i], row_sums[i]);
    }
  };
  task.for_each_step([&](const ListingStep& step) {
    task.for_each_fan(step, [&](const Fan& fan) {
      if (fan.v != v) {
        leave_row();
        v = fan.v;
        begin = task.high_starts[v - task.first_high];
        row_sums.assign(task.high_starts[v - task.first_high + 1] - begin, 0);
      }
      const u64 to_w = weight_of(task.low, fan.uv);
      u64 to_u = 0;
      u64 to_v = 0;
      for (u32 i = 0; i < fan.size; ++i) {
        to_u += weight_of(task.high, fan.vw[i]);
        to_v += weight_of(task.low, fan.uw[i]);
        row_sums[fan.vw[i] - begin] += to_w;
      }
      add(fan.u, to_u);
      at_v += to_v;
      found += fan.size;
      return true;
    });
  });
  leave_row();
  return found;
}

TriangleCounts count_per_vertex(const OrientedGraph& graph, u64 unit_weight) {
  Context& context = graph.context();
  // Each worker has its own sums if that leaves the listing half the memory.
  const unsigned workers = worker_count(context);
  const bool own =
      workers <= 8 && workers * graph.rows() * sizeof(u64) <= available_memory(context) / 2;
  std::vector<Buffer<u64>> sums;
  while (sums.size() < (own ? workers : 1))
    sums.emplace_back(context, graph.rows(), "counting each vertex's triangles");
  std::atomic<u64> total{0};
  PerWorker<Vec<u64>> spaces(context);
  list_triangles(graph, {"counting triangles"}, [&](ListingTask& task) {
    const auto add = [own, mine = sums[own ? this_worker() : 0].data(),
                      vertices = graph.vertices().data()](u32 position, u64 amount) {
      Sum<u64>(mine[vertices[position]], !own) += amount;
    };
    const auto arcs = [](const RowColumns& columns, u32 place) {
      return static_cast<u64>(static_cast<i64>(columns.weights[place]));
    };
    const auto same = [unit_weight](const RowColumns&, u32) { return unit_weight; };
    total += graph.weights().exists() ? add_corners(task, spaces.local(), arcs, add)
                                      : add_corners(task, spaces.local(), same, add);
  });
  for (; sums.size() > 1; sums.pop_back())
    std::ranges::transform(sums[0], sums.back(), sums[0].begin(), std::plus());
  return {total, std::move(sums[0]), graph.degrees()};
}

}  // namespace

u64 triangle_count_bytes(const StoreInfo& info, Detail detail) {
  return OrientedGraph::bytes_needed(info, needs_of(detail));
}

TriangleCounts count_triangles(Context& context, const Store& store, Detail detail) {
  const OrientedGraph graph(context, store, needs_of(detail));
  TriangleCounts counts = detail == Detail::total
                              ? TriangleCounts{count_total(graph), {}, {}}
                              : count_per_vertex(graph, detail == Detail::neighbour_arcs ? 2 : 1);
  counts.total = sum_across(context, counts.total);
  sum_across(context, counts.per_vertex.span());
  return counts;
}

u64 edge_triangle_bytes(const StoreInfo& info) {
  return OrientedGraph::bytes_needed(info, kEdgeCountNeeds);
}

EdgeArray<u32> EdgePasses::triangles() const {
  const OrientedGraph oriented(context(), graph(), kEdgeCountNeeds);
  Array counts = in_store_order(oriented, tally_triangles(oriented), u32{0});
  EdgeArray<u32> result(context(), graph());
  *result.data().array = std::move(counts);
  return result;
}

}  // namespace slim
