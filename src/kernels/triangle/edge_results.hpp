// Values for the edges of an `OrientedGraph`: counting their triangles, combining them over the
// ranks of a cluster, and bringing them into the store's order.
#pragma once

#include "kernels/triangle/oriented_graph.hpp"

namespace slim {

/// The triangles that each edge lies in, as `u32`. Collective.
Array tally_triangles(const OrientedGraph& graph);

/// ORs a column of bytes over all ranks. Collective.
void or_column_across(Context& context, Array& bytes);

/// Adds up, over all ranks, a column of doubles that are whole numbers below 2^53. Collective.
void sum_whole_numbers_across(Context& context, Array& column);

/// Each of the next three sorts once, and gives both arcs of a pair the same value.
/// A byte for each edge of the store: 1 if its mark is `mark`, else 0.
Array flags_in_store_order(const OrientedGraph& graph, const Array& marks, u8 mark);
/// A `u32` or `double` for each edge of the store. Edges with the `usual` value cost least.
template <typename T>
Array in_store_order(const OrientedGraph& graph, const Array& values, T usual);
/// A `u32` for each arc of the `Adjacency` that has both directions.
Array in_adjacency_order(const OrientedGraph& graph, const Array& values);

}  // namespace slim
