// The order of a block's edges in the tiles: by the stripe of their targets, and within a stripe as
// in the store. Values for the edges may lie in either order; a block has the same place in both.
#pragma once

#include "external/array.hpp"
#include "slim/arrays.hpp"
#include "store/codec/edge_block.hpp"

namespace slim {

/// A stripe is a range of `1 << shift` vertices.
struct Stripes {
  /// Narrow enough for a stripe's values to stay in the cache, unless that makes very many.
  Stripes(Context& context, u64 vertices);

  int shift;
  u64 count;

  [[nodiscard]] u64 width() const { return u64{1} << shift; }
};

/// One worker's means to move a block's values between the two orders.
class TileOrder {
 public:
  /// Sorts the keys of a whole block by counting. Each call here is about the latest block.
  void arrange(const Stripes& stripes, std::span<const u64> keys);

  /// Where each stripe starts, and the last one ends.
  [[nodiscard]] std::span<const u16> starts() const { return starts_; }
  /// Each edge's place in tile order.
  [[nodiscard]] std::span<const u16> places() const { return places_; }

  /// The block's items in the order of the store: in place or in `space`. They must be pinned.
  void* fetch(const detail::Use& items, u64 first, u64 count, Vec<u8>& space);
  /// Stores items that are in the order of the store.
  void put(const detail::Use& items, u64 first, u64 count, const void* values);

 private:
  Vec<u16> starts_;
  Vec<u16> places_;
  Vec<u8> moved_;
};

}  // namespace slim
