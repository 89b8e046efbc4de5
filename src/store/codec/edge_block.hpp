#pragma once

#include "base/types.hpp"

namespace slim {

/// The most edges, ids or values in one block.
inline constexpr u32 kMaxBlockItems = 1U << 15;

/// A run of edges in ascending order of key. An undirected edge has its lower end as the source.
struct EdgeBlock {
  u64 first = 0;        ///< How many edges of the table come before this block.
  u64 number = 0;       ///< How many blocks of its shard do.
  Vec<u64> keys;        ///< See `edge_key`.
  Vec<double> weights;  ///< The input's weights; empty if the graph has none.
  /// Factors stored edge by edge; empty when all are 1. `factors_of` adds those given by rule.
  Vec<double> factors;
  /// Set by decoding: where each source's run of keys ends. A long list goes on in the next block.
  Vec<u32> row_ends;

  [[nodiscard]] size_t size() const { return keys.size(); }
  [[nodiscard]] double weight(size_t index) const { return weights.empty() ? 1 : weights[index]; }
  [[nodiscard]] double factor(size_t index) const { return factors.empty() ? 1 : factors[index]; }

  void clear() {
    keys.clear();
    weights.clear();
    factors.clear();
    row_ends.clear();
  }

  /// Adds the edges `begin` to `end - 1` of `other`.
  void append(const EdgeBlock& other, size_t begin, size_t end);
  /// Drops each edge whose flag is not zero.
  void remove(const u8* flags);
};

}  // namespace slim
