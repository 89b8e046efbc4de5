// Marks are a byte for each edge. Setting them by key, and passes over the marked edges alone.
#pragma once

#include "external/sorted_keys.hpp"
#include "traverse/pass/traversal.hpp"

namespace slim {

/// Sets the marks of these edges to `mark`. Reads only the blocks that hold any of them.
void mark_keys(Traversal& edges, const SortedKeys& keys, detail::EdgeItems& marks, u8 mark);

/// As `EdgePasses::mark_bridges`, but gives their keys.
std::unique_ptr<SortedKeys> bridges_among(Traversal& edges, const EdgeArray<u8>& marks,
                                          u8 candidates);

}  // namespace slim
