// Local sparsification (Satuluri et al., 2011; Lindner et al., 2015). Each vertex sorts its edges,
// the best first. An edge costs the lesser of ln position / ln degree at its two ends, and the
// cheapest edges stay. In a directed graph a vertex sorts its arcs in and out as one list. Two
// sorts and five passes.
#pragma once

#include "schemes/scheme_table.hpp"
#include "slim/passes.hpp"
#include "traverse/scratch_estimate.hpp"

namespace slim {

inline std::vector<Parameter> local_parameters() {
  return {keep_parameter(), connected_parameter(false)};
}

inline Needs local_needs() {
  return {kSizeOf<u32, u32>, kSizeOf<SortedValue, SortedValue, Positions>};
}

/// Each vertex's arcs in and out together.
VertexArray<u32> total_degrees(const EdgePasses& edges);

/// An order for `EdgePasses::positions`: by the first number, and then by the second.
constexpr u64 order_by(u32 first, u32 second) { return u64{first} << 32 | second; }

Store keep_by_position(const EdgePasses& edges, const Arguments& arguments,
                       const VertexArray<u32>& degrees, EdgeArray<Positions> positions);

}  // namespace slim
