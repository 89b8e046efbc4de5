// Connected components in any budget, ignoring direction.
//
// Union-find takes as many of the highest vertices as fit, with all the edges that touch them. An
// edge that would join two sets whose roots are both below that range is forwarded as an edge
// between the roots. The next range takes the forwarded edges, and so on down. A second phase, from
// the lowest range up, gives each vertex its root's label. This is the node reduction of Dementiev,
// Sanders, Schultes and Sibeyn, a range at a time, which needs no sorting.
#pragma once

#include <functional>

#include "external/spool.hpp"
#include "slim/arrays.hpp"
#include "traverse/forest/disjoint_sets.hpp"

namespace slim {

/// For each vertex, its number less that of the least vertex in its component. So a vertex that has
/// no edges costs nothing.
using ComponentGaps = VertexArray<u32>;

/// Takes keys of edges, from any worker.
using KeySink = std::function<void(std::span<const u64>)>;

/// The components of the edges, `most` or fewer, that `give` passes to its argument. `give` must
/// have reserved all its memory beforehand.
ComponentGaps find_components(Context& context, u64 vertices, u64 most,
                              const std::function<void(const KeySink&)>& give);

/// Collective: the ranks share the edges.
ComponentGaps find_components(Context& context, const Store& graph);

struct ComponentSizes {
  u64 count;
  u64 largest;
};
ComponentSizes measure_components(Context& context, const ComponentGaps& gaps);

/// The edges that reached the vertices `first` to `end - 1` in the downward phase, in their order.
struct ContractedRange {
  struct Edge {
    Vertex a;
    Vertex b;
    DisjointSets::Union role;  ///< `joined` in a tree, `same` in a cycle, `outside` if forwarded.
  };
  u64 first;
  u64 end;
  Spool edges;

  template <typename Visit>
  void for_each(Visit visit) {
    for (edges.rewind(); !edges.at_end();) visit(edges.get<Edge>());
  }
};

/// Runs the downward phase on the keys in `pending`, `width` vertices at a time, and leaves it
/// empty. If they are `acyclic`, the lowest range needs no union-find.
std::vector<ContractedRange> contract_ranges(Context& context, u64 vertices, u64 width,
                                             Spool& pending, u64 spool_bytes, bool acyclic,
                                             std::string_view purpose);

}  // namespace slim
