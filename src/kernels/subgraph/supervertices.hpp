#pragma once

#include <algorithm>

#include "slim/store.hpp"
#include "traverse/forest/disjoint_sets.hpp"

namespace slim {

/// The vertices that a subgraph kernel has merged. A supervertex is named by its least vertex.
class Supervertices {
 public:
  static constexpr u64 kBytesPerVertex = 12;

  Supervertices(Context& context, u64 vertices)
      : sets_(context, vertices, kHolding),
        names_(context, vertices, kHolding),
        sizes_(context, vertices, kHolding),
        count_(vertices) {
    commit();
  }

  /// From any thread. Nothing shows until `commit`.
  void merge(Vertex a, Vertex b) { sets_.unite(a, b); }

  /// Applies the merges, and returns how many fewer supervertices there now are.
  u64 commit() {
    for (Vertex vertex = 0; vertex < names_.size(); ++vertex) names_[vertex] = sets_.find(vertex);
    std::fill(sizes_.begin(), sizes_.end(), 0);
    const u64 before = std::exchange(count_, 0);
    for (const Vertex name : names_) count_ += sizes_[name]++ == 0 ? 1U : 0U;
    return before - count_;
  }

  [[nodiscard]] u64 count() const { return count_; }
  /// Each vertex's supervertex.
  [[nodiscard]] std::span<const Vertex> names() const { return names_.span(); }
  /// Each supervertex's number of members, at the index of its least vertex.
  [[nodiscard]] std::span<const u32> sizes() const { return sizes_.span(); }

 private:
  static constexpr std::string_view kHolding = "holding the supervertices";

  DisjointSets sets_;
  Buffer<Vertex> names_;
  Buffer<u32> sizes_;
  u64 count_;
};

}  // namespace slim
