// The coding of one block of edges; docs/store-format.md specifies it.
#pragma once

#include "store/codec/block_file.hpp"
#include "store/codec/edge_block.hpp"

namespace slim {

/// What a table's edges must satisfy.
struct EdgeShape {
  enum Rule {
    any,     ///< Any pair of vertices.
    arcs,    ///< Source and target differ.
    upward,  ///< The source is below the target: an undirected graph.
    loops,   ///< Source and target are the same.
  };
  u64 vertices = 0;
  bool weighted = false;
  Rule rule = any;
};

/// Encodes the edges `begin` to `end - 1`, of which there is at least one.
void encode_edges(const EdgeBlock& edges, size_t begin, size_t end, EncodedBlock& out);

/// Throws `BadBlock` unless the bytes are edges that agree with `entry` and `shape`.
void decode_edges(std::span<const u8> bytes, const BlockEntry& entry, const EdgeShape& shape,
                  EdgeBlock& out);

/// These edges' share of their table's digest, which is the sum over its edges.
u64 edge_digest(const EdgeBlock& edges, size_t begin, size_t end);

}  // namespace slim
