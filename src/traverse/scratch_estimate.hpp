// How much scratch space a job should expect.
#pragma once

#include "base/types.hpp"
#include "slim/schemes.hpp"

namespace slim {

/// What a sort takes for each edge in scratch space, for `Needs::per_edge`: plain edges pack well,
/// and edges with a value do not.
struct SortedEdge {
  u32 packed;
};
struct SortedValue {
  u64 key;
  u64 value;
};
/// A vertex's share of finding a spanning forest: its sets, and a few edges sorted and handed on.
struct ForestVertex {
  u32 set;
  SortedValue edges[6];  // NOLINT(modernize-avoid-c-arrays)
};

/// About the most scratch space that work with these needs takes at a time, its result left out.
u64 scratch_for(Context& context, const StoreInfo& graph, const Needs& needs);

/// Tells the user of `bytes` of scratch space, unless they are too few to matter, and warns if the
/// disk has less.
void announce_scratch(Context& context, u64 bytes);

}  // namespace slim
