#include "traverse/pass/tile_order.hpp"

#include <algorithm>
#include <numeric>

#include "system/runtime.hpp"

namespace slim {
namespace {

/// Copies item `places[i]` to item i, or the other way round.
template <bool kGather>
void move_items(std::span<const u16> places, size_t width, const u8* from, u8* to) {
  const auto move = [&](auto bytes) {
    for (size_t i = 0; i < places.size(); ++i) {
      std::memcpy(to + (kGather ? i : places[i]) * bytes, from + (kGather ? places[i] : i) * bytes,
                  bytes);
    }
  };
  if (width == 1) return move(std::integral_constant<size_t, 1>());
  if (width == 2) return move(std::integral_constant<size_t, 2>());
  if (width == 4) return move(std::integral_constant<size_t, 4>());
  if (width == 8) return move(std::integral_constant<size_t, 8>());
  move(width);
}

}  // namespace

Stripes::Stripes(Context& context, u64 vertices) {
  // A stripe of the widest values that a pass may have must still fit in the budget.
  constexpr u64 kMostVertexBytes = 256;
  const u64 least = context.runtime().layout.min_shard_width;
  const u64 most =
      std::bit_floor(std::max(budget_of(context).capacity() / kMostVertexBytes, least));
  const u64 for_cache = std::clamp(std::bit_ceil(vertices / 32), least, 4 * least);
  shift = std::countr_zero(std::min(std::max(for_cache, std::bit_ceil(vertices / 256)), most));
  count = ceil_div(vertices, width());
}

void TileOrder::arrange(const Stripes& stripes, std::span<const u64> keys) {
  // Neighbouring edges often share a stripe, so one counter would be incremented again and again,
  // each time waiting for the last. Four parts of the block are therefore counted alternately, each
  // with counters of its own.
  constexpr size_t kParts = 4;
  const size_t part = keys.size() / kParts;
  const int shift = stripes.shift;
  std::vector<u32> counters(kParts * stripes.count);
  const auto for_each_edge = [&](auto visit) {
    const auto step = [&, counts = counters.data()](size_t index, size_t of_part) {
      visit(index, counts[kParts * (target_of(keys[index]) >> shift) + of_part]);
    };
    for (size_t i = 0; i < part; ++i) {
      for (size_t k = 0; k < kParts; ++k) step(k * part + i, k);
    }
    for (size_t i = kParts * part; i < keys.size(); ++i) step(i, kParts - 1);
  };
  for_each_edge([](size_t, u32& count) { ++count; });
  std::exclusive_scan(counters.begin(), counters.end(), counters.begin(), 0U);
  starts_.resize(stripes.count + 1);
  for (size_t i = 0; i < stripes.count; ++i) starts_[i] = static_cast<u16>(counters[kParts * i]);
  starts_.back() = static_cast<u16>(keys.size());
  places_.resize(keys.size());
  for_each_edge(
      [places = places_.data()](size_t i, u32& next) { places[i] = static_cast<u16>(next++); });
}

void* TileOrder::fetch(const detail::Use& items, u64 first, u64 count, Vec<u8>& space) {
  const Array& array = *items.array;
  if (!*items.tiled) return array.fetch(first, count, space);
  space.resize(count * array.width());
  move_items<true>(places_, array.width(), array.fetch(first, count, moved_), space.data());
  return space.data();
}

void TileOrder::put(const detail::Use& items, u64 first, u64 count, const void* values) {
  Array& array = *items.array;
  if (*items.tiled) {
    moved_.resize(count * array.width());
    move_items<false>(places_, array.width(), static_cast<const u8*>(values), moved_.data());
    values = moved_.data();
  }
  array.write(first, count, values);
}

}  // namespace slim
