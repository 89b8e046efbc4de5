// Graphs whose edges stand for paths, and whose weights are those paths' lengths.
#pragma once

#include <bit>

#include "external/sorter.hpp"
#include "slim/stage.hpp"

namespace slim {

/// A length that is not negative, as bits that sort as it does; and back.
inline u64 length_bits(double length) { return std::bit_cast<u64>(length + 0.0); }
inline double length_in(u64 bits) { return std::bit_cast<double>(bits); }

/// Finishes a sorter of edge keys with their `length_bits`, and makes the graph that has the
/// shortest for each key. An undirected edge must have its lower end first.
Store graph_of_lengths(Context& context, Sorter<Pair>& edges, u64 vertices, bool directed);

/// Drops each edge that a path of two others replaces, which changes no distance. Paths from or
/// through a hub are not looked at. The graph must have weights. It builds an `Adjacency`.
Store without_replaced_edges(Context& context, const Store& graph);

/// The output of a stage that leaves the vertices that `into` says, as for `contract`, and gives
/// them the edges of `paths`, a graph on those vertices alone. Its weights become lengths.
Store contract_to_paths(Context& context, const Store& input, const VertexArray<Vertex>& into,
                        const Stage& stage, const Store& paths);

}  // namespace slim
