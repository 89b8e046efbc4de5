// Few arcs that keep every route of a directed graph: if u reached v, it still does.
//
// Each strong component keeps a tree of paths out of one hub and a tree of paths into it. Between
// the components the graph is acyclic, so all the arcs that a longer path replaces can go at once
// (transitive reduction). Finding every such arc takes quadratic time. Here an arc goes if its
// replacement has two arcs, or passes through one of 64 landmarks.
#pragma once

#include "external/spool.hpp"
#include "slim/passes.hpp"
#include "traverse/search/strong_components.hpp"

namespace slim::routes {

class Reachability {
 public:
  /// The most bytes that it takes for each vertex, and those that it holds between calls.
  static constexpr u64 kVertexBytes = 40;
  static constexpr u64 kHeldBytes = 8;

  /// Chooses the trees out of the hubs, and the arcs between components.
  Reachability(const EdgePasses& edges, const Adjacency& arcs_out);
  /// Chooses the trees into the hubs.
  void add_trees_in(const Adjacency& arcs_in) { add_trees(arcs_in, true); }

  /// Sets the marks of the chosen arcs to 1, and returns their number.
  u64 mark(const EdgeArray<u8>& marks) &&;

 private:
  void add_trees(const Adjacency& lists, bool reverse);
  void add_arcs_between(const Adjacency& lists);

  const EdgePasses& edges_;
  Context& context_;
  Spool keys_;
  std::optional<StrongComponents> components_;
};

}  // namespace slim::routes
