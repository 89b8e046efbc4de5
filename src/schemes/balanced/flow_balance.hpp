#pragma once

#include "slim/stage.hpp"
#include "traverse/degrees.hpp"
#include "traverse/factors.hpp"

namespace slim {

/// What passes through each vertex of a graph, how small a part of that each edge carries, and the
/// factors that make a subgraph carry the same.
///
/// In an undirected graph an edge carries its strength. In a directed one, each vertex sends
/// 1 + in-strength / mean in-strength, split among its arcs by their strengths, so an arc out of a
/// much-linked vertex counts for more.
class FlowBalance {
 public:
  /// The most memory that it takes, which is during `fit`.
  static u64 bytes_needed(const Store& input);

  /// One pass, or two if directed.
  FlowBalance(Context& context, const Store& input);

  /// Each edge's load: the lesser flow through its ends, over its own. Without strengths or
  /// direction, that is the lesser degree.
  void loads(const EdgeBlock& block, Vec<double>& out) const;

  /// The vertices that have any flow.
  [[nodiscard]] u64 active_vertices() const;

  /// A factor for each vertex, or two if directed, under which `kept` has about the input's flows
  /// and out-strengths. Takes about ten passes over `kept`. Valid while this object lives.
  Factor fit(const Store& kept);

 private:
  void fit_undirected(const Store& kept, const Factors& factors);
  void fit_directed(const Store& kept, const Factors& factors);

  Context& context_;
  bool directed_;
  BothEnds<float> strengths_;  ///< If directed, the in-strengths give way to the inflows.
  Buffer<float> sent_;         ///< If directed, the flow for each unit of out-strength.
  std::optional<Factors> factors_;
  BothEnds<float> scales_;
};

}  // namespace slim
