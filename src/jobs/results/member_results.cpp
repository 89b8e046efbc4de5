#include "jobs/results/member_results.hpp"

#include <cmath>

#include "algorithms/support/vertex_values.hpp"
#include "external/gather.hpp"
#include "store/tables/store_writer.hpp"
#include "store/tables/vertex_mapping.hpp"

namespace slim {
namespace {

Store store_of_all_ids(Context& context, const Store& graph) {
  StoreWriter output(context);
  IdWriter writer(output, graph.info().named);
  IdCursor own(graph);
  IdCursor merged(graph, kMergedIdTable);
  for (bool has_own = own.next(), has_merged = merged.next(); has_own || has_merged;) {
    if (!has_merged || (has_own && std::is_lt(compare_ids(own, merged)))) {
      writer.add(own);
      has_own = own.next();
    } else {
      writer.add(merged);
      has_merged = merged.next();
    }
  }
  writer.finish();
  return output.finish();
}

}  // namespace

Store spread_to_members(Context& context, const Store& graph, AlgorithmResult& result) {
  if (manifest_of(graph).merged.count == 0) return graph;
  Store members = store_of_all_ids(context, graph);
  const VertexArray<Vertex> hosts = map_vertices(context, members, graph);
  for (AlgorithmResult::Column& column : result.columns) {
    if (!column.of_vertices) {
      const auto values = array_of(context, column.values, [](Vertex, double own) { return own; });
      column.values = values_of(gather(context, hosts, values));
      continue;
    }
    const auto named = array_of(context, column.values, [](Vertex, double vertex) {
      return std::isnan(vertex) ? kNoVertex : static_cast<Vertex>(vertex);
    });
    const auto renamed = gather(context, named, map_vertices(context, graph, members), kNoVertex);
    column.values = values_of(gather(context, hosts, renamed), [](Vertex, Vertex vertex) {
      return vertex == kNoVertex ? std::nan("") : static_cast<double>(vertex);
    });
  }
  return members;
}

}  // namespace slim
