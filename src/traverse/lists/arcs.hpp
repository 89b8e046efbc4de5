// A graph's arcs by vertex and then by neighbour: what adjacency lists and indexes are built from.
#pragma once

#include "store/index/index_file.hpp"
#include "store/tables/edge_table.hpp"
#include "traverse/relabel/edge_sorter.hpp"

namespace slim {

/// In an undirected graph all three are the same. With `both`, the two arcs of a pair are one.
enum class Direction { out, in, both };

using ArcVisitor = std::function<void(const EdgeBlock&)>;

struct ArcRequest {
  Direction direction = Direction::out;
  bool loops = false;
  bool weights = false;  ///< The columns that the arcs have.
  bool factors = false;
  Duplicates pairs = Duplicates::min;  ///< How the weights of a pair combine: `min` or `sum`.
};

/// Sorts the reverses of a store's edges, and merges them with the edges themselves.
class ArcSorter {
 public:
  /// Takes all the memory that is available, unless there is nothing to reverse. `prepare` may give
  /// a whole block other weights or factors; it is called from many threads.
  ArcSorter(Context& context, const Store& store, const ArcRequest& request,
            std::function<void(EdgeBlock&)> prepare);

  /// At most once.
  void read(const ArcVisitor& visit);

 private:
  Context& context_;
  EdgeTable edges_;
  ArcRequest request_;
  std::function<void(EdgeBlock&)> prepare_;
  bool forward_;
  EdgeSorter sorter_;
};

/// Reads an index's lists in the order of the vertices, self-loops and all.
class ListCursor {
 public:
  /// The blocks have `values` as their weights. `wanted` (optional) is asked once for each vertex.
  ListCursor(const IndexFile& index, Arcs arcs, std::optional<ArcValue> values,
             std::function<bool(Vertex)> wanted = {})
      : index_(index), arcs_(arcs), values_(values), wanted_(std::move(wanted)) {}

  /// False at the end; a block is never empty before that.
  bool next(EdgeBlock& block);

 private:
  const IndexFile& index_;
  Arcs arcs_;
  std::optional<ArcValue> values_;
  std::function<bool(Vertex)> wanted_;
  Vertex vertex_ = 0;
  u32 done_ = 0;
  Vec<Vertex> targets_;
};

/// The arcs of a directed graph in both directions, from its index and so without a sort. It leaves
/// out the self-loops.
void merge_sides(Context& context, const IndexFile& index, const ArcRequest& request,
                 ArcValue values, const ArcVisitor& visit);

}  // namespace slim
