// The layout of STORE.index; docs/index-format.md specifies it.
#pragma once

#include <algorithm>
#include <array>

#include "base/types.hpp"
#include "system/file.hpp"

namespace slim {

inline constexpr u64 kIndexMagic = 0x315844494d494c53;  // "SLIMIDX1"
inline constexpr u64 kIndexVersion = 1;
inline constexpr u64 kIndexPageBytes = 4096;

/// Where the store's index is, or would be. That of a temporary store vanishes with it.
fs::path index_path(const Store& store);
/// The same for the store that is, or will be, at this path.
fs::path index_path(const fs::path& store);

u64 digest_number(const StoreInfo& info);
/// It depends on the page's place and on the graph, so that a page from elsewhere is noticed.
u64 page_checksum(const u8* page, u64 number, u64 digest);

/// An array of unsigned integers, of which the i-th has `bits` bits from `first_bit + i * stride`
/// on.
struct PackedColumn {
  u64 first_bit = 0;
  u64 stride = 0;
  u64 bits = 0;  ///< At most 56, or else 64 and byte-aligned. 0 if there is no such column.
};

/// A real number for each arc: a code for the `dictionary`, or without one the `double` itself.
struct RealColumn {
  PackedColumn items;
  PackedColumn dictionary;
};

/// The lists of the arcs out, or of those in.
struct IndexSide {
  PackedColumn starts;   ///< For each vertex and one more: how many arcs come before its list.
  PackedColumn offsets;  ///< For each vertex: the byte at which its list starts.
  RealColumn weights;
  RealColumn factors;
};

struct IndexHeader {
  u64 magic = kIndexMagic;
  u64 version = kIndexVersion;
  u64 digest = 0;
  u64 vertices = 0;
  u64 arcs = 0;                    ///< On each side.
  std::array<IndexSide, 2> sides;  ///< Out and in; the same in an undirected graph.
  /// Each id, if they are numbers and not consecutive; or for each name and one more, the byte at
  /// which it starts.
  PackedColumn ids;
};

/// The Elias-Fano code of `size` ascending numbers below `universe`. Each is cut into its lowest
/// `low_bits` bits and a high part h; the k-th number sets bit h + k of the high bits. The code
/// starts with the high part of every `kSkip`-th number. Positions count bits from its start.
struct EliasFano {
  static constexpr u64 kSkip = 64;

  /// `size` is from 1 to `universe`.
  EliasFano(u64 size, u64 universe) {
    low_bits = static_cast<u64>(std::countl_zero(size) - std::countl_zero(universe));
    low_bits -= u64{size << low_bits > universe};
    const u64 greatest_high = (universe - 1) >> low_bits;
    skip_bits = static_cast<u64>(std::bit_width(greatest_high));
    lows = (size - 1) / kSkip * skip_bits;
    highs = lows + size * low_bits;
    end = highs + size + greatest_high;
  }

  u64 low_bits;
  u64 skip_bits;
  u64 lows;
  u64 highs;
  u64 end;
};

constexpr u64 low_mask(u64 bits) { return bits < 64 ? (u64{1} << bits) - 1 : ~u64{0}; }

}  // namespace slim
