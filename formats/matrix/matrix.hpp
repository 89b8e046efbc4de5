// From the entries of a sparse matrix to a graph. A square matrix is an adjacency matrix. A
// rectangular one is a bipartite graph, in which column j is the vertex rows + j.
#pragma once

#include "formats/reading.hpp"
#include "traverse/relabel/edge_sorter.hpp"

namespace slim::formats {

struct MatrixKind {
  u64 rows = 0;
  u64 columns = 0;
  u64 first = 1;           ///< The number of the first row.
  bool symmetric = false;  ///< The entries given stand for both (i, j) and (j, i).
  bool directed = false;   ///< If it is square.
  bool valued = false;
  bool repeats = true;  ///< An entry may come more than once; its values then add up.
};

class MatrixEntries {
 public:
  MatrixEntries(Reading& reading, const Input& input, const MatrixKind& kind);

  [[nodiscard]] bool weighted() const { return weighted_; }
  /// Rows and columns are the batch's ends. From any thread.
  void add(EdgeBatch& batch);
  void finish();

 private:
  Reading& reading_;
  bool weighted_ = false;
  u64 shift_ = 0;
  /// Where (i, j) and (j, i) are to be one edge, each has its repeats added up here first.
  std::optional<EdgeSorter> arcs_;
};

}  // namespace slim::formats
