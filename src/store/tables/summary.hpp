// Summaries: graphs stored as supervertices, superedges and corrections. docs/store-format.md
// specifies the tables. `edges_of` gives every reader the graph that they stand for.
#pragma once

#include <functional>

#include "external/sorted_keys.hpp"
#include "store/tables/edge_table.hpp"

namespace slim {

/// For each vertex, its number less that of its supervertex, which is the least vertex in it.
inline const std::string kSupervertexTable = "supervertices";
inline const std::string kSuperedgeTable = "superedges";
/// Edges that no superedge covers, and pairs that one covers but that are no edges.
inline const std::string kAdditionTable = "additions";
inline const std::string kRemovalTable = "removals";

/// The least memory that expanding a summary takes. It needs none per vertex.
inline constexpr u64 kExpansionBytes = 5 * kMiB;

/// Gives the next key of an ascending series, or false after the last.
using NextKey = std::function<bool(u64&)>;

/// Reads a table's keys one at a time.
NextKey keys_of(const EdgeTable& table);

/// A finished sorter with the pairs of vertices that the superedges cover. `supervertex_of` is
/// called once for each vertex, in order. Null if the pairs are more than `most`.
std::unique_ptr<Sorter<u64>> covered_pairs(Context& context, u64 vertices,
                                           const std::function<Vertex(Vertex)>& supervertex_of,
                                           const NextKey& superedges, u64 most);

/// A temporary store with the edges that a summary stands for. Checks their count and digest.
Store expand_summary(Context& context, const Store& store, const SummaryInfo& summary);

/// Reads the supervertices of a summary store; call it once for each vertex, in order.
std::function<Vertex(Vertex)> supervertex_reader(const Store& store);

}  // namespace slim
