// Local sparsification (Satuluri et al., 2011; Lindner et al., 2015). Each vertex ranks its edges,
// an edge costs the lesser of ln rank / ln degree at its two ends, and the cheapest edges stay. In
// a directed graph a vertex ranks its arcs in and out together.
//
// One sort puts all the edges in an order that every vertex agrees with, so a rank is a running
// count. A second brings the costs back into the order of the edges. It takes 8 bytes a vertex, or
// 12 with `connected=yes`, and 36 bytes an edge of scratch space.
#pragma once

#include "schemes/edge_selection.hpp"

namespace slim {

/// Given a whole block and each vertex's degree, sets a number for each edge. A lower one ranks
/// better at both ends, and of equal ones the lower neighbour. Called from many threads.
using EdgeOrder = std::function<void(const EdgeBlock&, std::span<const u32>, std::span<u64>)>;

inline std::vector<Parameter> local_parameters() {
  return {keep_parameter(), connected_parameter(false)};
}

/// The least memory that `keep_best_ranked` takes.
u64 local_rank_bytes(const StoreInfo& info, const Arguments& arguments);

Store keep_best_ranked(Context& context, const Store& input, const Arguments& arguments,
                       const EdgeOrder& order);

}  // namespace slim
