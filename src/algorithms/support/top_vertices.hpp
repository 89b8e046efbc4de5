// The top k vertices by value.
#pragma once

#include "slim/algorithms.hpp"

namespace slim {

struct RankedVertex {
  Vertex vertex;
  double value;
};

/// At most `count`, the highest first; ties go to the lower vertex. Vertices without a finite
/// value, such as unreachable ones, are left out. One pass, with a heap of `count` items.
std::vector<RankedVertex> highest_values(const VertexValues& values, std::uint64_t count);

}  // namespace slim
