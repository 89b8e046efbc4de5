// The product of a graph's matrix and a vector, which is nearly all the work of PageRank.
#pragma once

#include "base/types.hpp"
#include "slim/passes.hpp"

namespace slim {

/// The whole part of an amount from 0 up to 2^63. Whole numbers add up alike in any order.
inline u64 to_fixed(double amount) { return static_cast<u64>(static_cast<i64>(amount)); }

/// Each vertex sends its value, times the edge's absolute strength, along each of its edges or
/// out-arcs. The whole part of that is added to `receives` at the other end. One pass.
void spread(const EdgePasses& edges, const std::string& name, const VertexArray<double>& sends,
            const VertexArray<u64>& receives);

}  // namespace slim
