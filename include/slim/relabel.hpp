#pragma once

#include <cstdint>

#include "slim/stage.hpp"

namespace slim {

/// What `relabel` and `contract` do with edges that get the same ends.
struct RelabelRule {
  enum class Parallel {
    /// They become one with the greatest strength, and with the least length. Weights keep their
    /// kind, and the edges their factors. A self-loop has none: a strength takes it into its
    /// weight.
    strongest,
    /// They become one whose weight is the sum of their strengths, factors included.
    sum,
    absolute_sum,  ///< The same with the strengths' absolute values.
  };
  enum class Loops {
    none,   ///< The result has no self-loops.
    own,    ///< The input's self-loops stay, and an edge whose ends become one vertex goes.
    all,    ///< Such an edge becomes a self-loop too.
    inner,  ///< Only such edges do, and the input's self-loops go.
  };
  Parallel parallel = Parallel::strongest;
  Loops loops = Loops::own;
  bool undirected = false;  ///< The result is undirected, whatever the input.
};

/// The graph on the vertices 0 to `vertices` - 1 in which each end v of an edge is `to[v]`. The
/// edges at a vertex that maps to `kNoVertex` are dropped. The result's ids are its vertex numbers,
/// and it has no history. It takes one sort, in any budget, or none if `to` ascends and the rule is
/// `strongest`.
Store relabel(Context& context, const Store& graph, const VertexArray<Vertex>& to,
              std::uint64_t vertices, const RelabelRule& rule = {});

struct Contraction {
  Store graph;
  VertexArray<Vertex> numbers;  ///< Where each vertex went in it, or `kNoVertex`.
};

/// `relabel` as a stage of a scheme: the vertices keep their ids, and the store lists those that
/// were merged. `into[v]` is v if it stays, `kNoVertex` if it is removed, and else a vertex that
/// stays, into which it is merged. The stage's factors are by the input's vertex numbers.
///
/// A stage that contracts level by level passes its own input as `origin`. The result's history is
/// then that of `origin`, and `stage`.
Contraction contract(Context& context, const Store& graph, const VertexArray<Vertex>& into,
                     const Stage& stage, const RelabelRule& rule = {},
                     const Store* origin = nullptr);

}  // namespace slim
