#pragma once

#include "jobs/sampling/lists.hpp"

namespace slim {

/// For each start a row of `steps + 1` vertices: itself, and then each time one of the last one's
/// neighbours, all equally likely. A walk stays at a vertex that has none.
std::vector<Vertex> random_walks(const IndexFile& index, std::span<const Vertex> starts, u32 steps,
                                 Arcs arcs, u64 seed);

}  // namespace slim
