#pragma once

#include "slim/store.hpp"
#include "system/memory.hpp"

namespace slim {

struct EdgeBlock;

/// One value for each vertex as a source and one as a target; the same in an undirected graph.
template <typename T>
struct BothEnds {
  Buffer<T> out;
  Buffer<T> in_if_directed;

  [[nodiscard]] const Buffer<T>& in() const {
    return in_if_directed.empty() ? out : in_if_directed;
  }
};

struct Degrees : BothEnds<u32> {};

/// 4 bytes a vertex, or 8 in a directed graph.
u64 degree_bytes(const StoreInfo& info);

/// Counts the degrees in one pass, unless someone still holds them from an earlier call.
/// Collective: the ranks of a cluster share the pass.
/// `watch` (optional) sees each block of the pass, if there is one.
std::shared_ptr<const Degrees> degrees_of(Context& context, const Store& store,
                                          const std::function<void(const EdgeBlock&)>& watch = {});

/// Whether an edge's strength can be other than 1.
inline bool has_strengths(const StoreInfo& info) {
  return info.reweighted || info.weights == WeightKind::strengths;
}

/// Each vertex's sum of absolute strengths (see `Factors::strengths`), which is its degree in a
/// graph without strengths or factors. Such a graph takes 8 bytes a vertex and others 12, twice
/// that if directed. The sums are taken in the order of the edges.
BothEnds<float> strength_sums(Context& context, const Store& store);
u64 strength_sum_bytes(const Store& store);

}  // namespace slim
