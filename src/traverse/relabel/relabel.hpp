#pragma once

#include "slim/relabel.hpp"
#include "store/tables/store_writer.hpp"

namespace slim {

/// The shape of what `relabel` makes of a graph.
StoreShape relabelled_shape(const StoreInfo& graph, u64 vertices, const RelabelRule& rule);

/// Whether `relabel` can keep the order of the edges, since no two vertices swap places or merge.
bool keeps_order(const StoreInfo& graph, const VertexArray<Vertex>& to, const RelabelRule& rule);

/// `relabel` into a store that may have ids and a history. If that has factor rules, they must be
/// the graph's own for the new vertices; if not, the edges take their factors along. If it has no
/// weights, strengths become factors.
void write_relabelled(StoreWriter& output, const Store& graph, const VertexArray<Vertex>& to,
                      const RelabelRule& rule);

}  // namespace slim
