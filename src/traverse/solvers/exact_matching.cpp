#include "traverse/solvers/exact_matching.hpp"

#include <lemon/bits/default_map.h>
#include <lemon/bits/vector_map.h>

// LEMON's `ArrayMap` uses members of `std::allocator` that C++20 has dropped. This makes the maps
// of its `SmartGraph` vectors instead, and must come before that class.
namespace lemon {
class SmartGraphBase;
template <typename Base>
class GraphExtender;
template <typename Item, typename Value>
requires(!std::is_arithmetic_v<Value> &&
         !std::is_pointer_v<Value>) struct DefaultMapSelector<GraphExtender<SmartGraphBase>, Item,
                                                              Value> {
  using Map = VectorMap<GraphExtender<SmartGraphBase>, Item, Value>;
};
}  // namespace lemon

#include <lemon/matching.h>
#include <lemon/smart_graph.h>

#include "base/fail.hpp"
#include "system/heap_reservation.hpp"
#include "traverse/scan.hpp"

namespace slim {

Matching exact_matching(Context& context, const Store& graph, bool by_weight) {
  using Graph = lemon::SmartGraph;
  const StoreInfo& info = graph.info();
  const u64 bytes =
      by_weight ? 200 * info.edges + 800 * info.vertices : 40 * info.edges + 160 * info.vertices;
  if (std::max(info.vertices, 2 * info.edges) > std::numeric_limits<int>::max()) {
    throw NotApplicable("the graph is too large for an exact matching; leave out --exact");
  }
  require_memory(context, bytes + info.vertices * sizeof(Vertex), "an exact matching");
  const HeapReservation room(context, bytes, "an exact matching");

  Graph copy;
  copy.reserveNode(static_cast<int>(info.vertices));
  copy.reserveEdge(static_cast<int>(info.edges));
  for (u64 vertex = 0; vertex < info.vertices; ++vertex) copy.addNode();
  Graph::EdgeMap<double> weights(copy);
  const auto node = [](Vertex vertex) { return Graph::nodeFromId(static_cast<int>(vertex)); };
  scan_edges_in_order(
      context, edges_of(context, graph), "loading the graph", {}, [&](EdgeBlock& block) {
        for (size_t i = 0; i < block.size(); ++i) {
          if (by_weight && block.weight(i) <= 0) continue;
          const auto edge =
              copy.addEdge(node(source_of(block.keys[i])), node(target_of(block.keys[i])));
          weights[edge] = block.weight(i);
        }
      });

  Matching matching(context, info.vertices);
  const auto solve = [&](auto&& solver) {
    solver.run();
    for (Graph::EdgeIt edge(copy); edge != lemon::INVALID; ++edge) {
      if (!solver.matching(edge)) continue;
      matching.offer(static_cast<Vertex>(Graph::id(copy.u(edge))),
                     static_cast<Vertex>(Graph::id(copy.v(edge))), weights[edge]);
    }
  };
  if (by_weight) {
    solve(lemon::MaxWeightedMatching<Graph, Graph::EdgeMap<double>>(copy, weights));
  } else {
    solve(lemon::MaxMatching<Graph>(copy));
  }
  return matching;
}

}  // namespace slim
