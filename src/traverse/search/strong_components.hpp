// Strongly connected components, by Tarjan's depth-first search with an explicit stack.
#pragma once

#include "traverse/lists/adjacency.hpp"

namespace slim {

/// The components are numbered in reverse topological order: no arc leads to a higher number.
struct StrongComponents {
  /// The bytes for each vertex while they are being found. The result holds 8.
  static constexpr u64 kVertexBytes = 24;

  /// `lists` has the arcs out.
  StrongComponents(Context& context, const Adjacency& lists);

  Buffer<u32> of_vertex;
  Buffer<Vertex> members;  ///< All the vertices, component by component.
  u32 count = 0;

  /// Calls `visit(number, members)` for each component, in ascending order.
  template <typename Visit>
  void for_each(Visit visit) const {
    for (size_t begin = 0, end = 0; begin < members.size(); begin = end) {
      const u32 number = of_vertex[members[begin]];
      while (end < members.size() && of_vertex[members[end]] == number) ++end;
      visit(number, std::span<const Vertex>(members.span().subspan(begin, end - begin)));
    }
  }
};

}  // namespace slim
