#include "kernels/triangle/row_index.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/triangle/row_index_simd.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h comes first.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace slim::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// Only these have a gather instruction that beats plain loads.
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX2

using Lanes = hn::CappedTag<u32, RowIndex::kOverrun>;

/// Which of the next positions, `left` at most, have their bit set.
HWY_INLINE auto members(const u32* bits, const u32* positions, u32 left) {
  const Lanes lanes;
  const hn::RebindToSigned<Lanes> indexes;
  const auto position = hn::LoadU(lanes, positions);
  const auto words =
      hn::GatherIndex(lanes, bits, hn::BitCast(indexes, hn::ShiftRight<5>(position)));
  const auto set = hn::TestBit(words >> hn::And(position, hn::Set(lanes, 31)), hn::Set(lanes, 1));
  return hn::And(set, hn::FirstN(lanes, HWY_MIN(left, RowIndex::kOverrun)));
}

u32 count_members(const u32* bits, const u32* positions, u32 begin, u32 end) {
  const Lanes lanes;
  size_t count = 0;
  for (u32 at = begin; at < end; at += static_cast<u32>(hn::Lanes(lanes))) {
    count += hn::CountTrue(lanes, members(bits, positions + at, end - at));
  }
  return static_cast<u32>(count);
}

HWY_INLINE u32 list_members(const u32* bits, const u32* positions, u32 begin, u32 end,
                            u32* places) {
  const Lanes lanes;
  const auto offsets = hn::Iota(lanes, 0);
  size_t count = 0;
  for (u32 at = begin; at < end; at += static_cast<u32>(hn::Lanes(lanes))) {
    const auto found = members(bits, positions + at, end - at);
    hn::StoreU(hn::Compress(hn::Add(offsets, hn::Set(lanes, at)), found), lanes, places + count);
    count += hn::CountTrue(lanes, found);
  }
  return static_cast<u32>(count);
}

#else

HWY_INLINE u32 member(const u32* bits, u32 position) {
  return bits[position / 32] >> (position % 32) & 1;
}

u32 count_members(const u32* bits, const u32* positions, u32 begin, u32 end) {
  u32 count = 0;
  for (u32 at = begin; at < end; ++at) count += member(bits, positions[at]);
  return count;
}

HWY_INLINE u32 list_members(const u32* bits, const u32* positions, u32 begin, u32 end,
                            u32* places) {
  u32 count = 0;
  for (u32 at = begin; at < end; ++at) {
    places[count] = at;
    count += member(bits, positions[at]);
  }
  return count;
}

#endif

u32 find_members(const u32* bits, const u32* firsts, const u32* positions, u32 begin, u32 end,
                 u32* places, u32* row_places) {
  const u32 count = list_members(bits, positions, begin, end, places);
  for (u32 i = 0; i < count; ++i) {
    const u32 position = positions[places[i]];
    const u32 below = bits[position / 32] & ((1U << (position % 32)) - 1);
    row_places[i] = firsts[position / 32] + static_cast<u32>(hwy::PopCount(below));
  }
  return count;
}

}  // namespace slim::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace slim {

HWY_EXPORT(count_members);
HWY_EXPORT(find_members);

u32 RowIndex::count_common(const u32* positions, u32 begin, u32 end) const {
  return HWY_DYNAMIC_DISPATCH(count_members)(bits_.data(), positions, begin, end);
}

u32 RowIndex::find_common(const u32* positions, u32 begin, u32 end, u32* places,
                          u32* row_places) const {
  return HWY_DYNAMIC_DISPATCH(find_members)(bits_.data(), firsts_.data(), positions, begin, end,
                                            places, row_places);
}

}  // namespace slim
#endif
