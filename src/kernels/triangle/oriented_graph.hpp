// The form of a graph that all triangle work runs on.
#pragma once

#include "external/array.hpp"
#include "slim/store.hpp"
#include "store/codec/edge_block.hpp"

namespace slim {

/// The inverse of the chance with which each edge of a sample stayed: `scale`, times the edge's
/// factor if `factors`.
struct InverseChances {
  double scale = 1;
  bool factors = true;
};

/// The underlying undirected graph, with its vertices ordered by (degree, number). A vertex's
/// *position* is its place in that order, and its *row* is the ascending list of its neighbours at
/// later positions. So each edge is in one row, no row has more than sqrt(2m) edges, and every
/// triangle u < v < w has two edges in row u and one in row v. Edges are numbered row by row, and a
/// *column* is an array with a value for each.
class OrientedGraph {
 public:
  enum class Weights {
    none,
    least,  ///< The input's; the lesser of a pair of arcs.
    arcs,   ///< How many arcs of a directed graph the edge stands for.
    /// By `Needs::chances`. A pair of arcs with a and b has a + b - ab, so that the expected value
    /// is 1 whether the original has one of the arcs or both.
    inverse_chances,
  };
  struct Needs {
    Weights weights = Weights::none;
    bool vertices = true;  ///< Whether `vertices()` is used.
    u64 vertex_bytes = 0;  ///< What the caller will hold for each vertex,
    u64 edge_bytes = 0;    ///< and in columns for each edge.
    InverseChances chances{};
  };
  /// Consecutive rows, read as one. A piece ends where the next begins.
  struct Piece {
    u32 first_row;
    u64 first_edge;
  };

  /// The least memory for building the graph and listing its triangles, with the caller's own.
  static u64 bytes_needed(const StoreInfo& info, const Needs& needs);

  /// Takes two passes and one sort. Collective; each rank builds the whole graph.
  OrientedGraph(Context& context, const Store& store, const Needs& needs);

  [[nodiscard]] Context& context() const { return context_; }
  [[nodiscard]] const Store& store() const { return store_; }
  [[nodiscard]] u64 rows() const { return lengths_.size(); }
  [[nodiscard]] u64 edges() const { return targets_.size(); }
  /// The pieces, and a last entry that marks the end.
  [[nodiscard]] const std::vector<Piece>& pieces() const { return pieces_; }
  [[nodiscard]] const Array& lengths() const { return lengths_; }
  [[nodiscard]] const Array& targets() const { return targets_; }
  /// Does not exist if the graph has none.
  [[nodiscard]] const Array& weights() const { return weights_; }
  /// The vertex of each position.
  [[nodiscard]] const Buffer<Vertex>& vertices() const { return vertices_; }
  /// The degree of each vertex, by its number.
  [[nodiscard]] Buffer<u32> degrees() const;

  /// A value for each edge, kept where the rows are.
  [[nodiscard]] Array new_column(size_t width) const { return {context_, edges(), width, place_}; }

  /// Visits the pieces in parallel, each as a block of edges in vertex numbers. An edge's source is
  /// the end that has the lower position.
  void scan(const std::string& phase, const std::function<void(EdgeBlock&)>& visit) const;

 private:
  struct DegreeClass {
    u32 degree;
    u32 size;
  };

  Buffer<u32> order_vertices();
  void write_rows(const Buffer<u32>& positions, const Needs& needs);

  Context& context_;
  Store store_;
  Array::Place place_ = Array::Place::scratch;
  std::vector<DegreeClass> classes_;  ///< In the order of the positions.
  std::vector<Piece> pieces_;
  Array lengths_;
  Array targets_;
  Array weights_;
  Buffer<Vertex> vertices_;
};

}  // namespace slim
