#include "base/simd.hpp"

#include "slim/random.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "base/simd.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h comes first.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace slim::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

template <typename T>
size_t compact_lanes(T* values, const u8* flags, size_t count) {
  size_t kept = 0;
  size_t i = 0;
#if HWY_TARGET <= HWY_AVX3
  // Only AVX-512 compresses in one instruction. For 64-bit lanes Highway goes through a table all
  // the same, so each value is taken as two 32-bit lanes.
  const hn::ScalableTag<u64> lanes;
  const hn::ScalableTag<u32> halves;
  const hn::Rebind<u32, decltype(lanes)> narrow;
  const hn::Rebind<u8, decltype(lanes)> bytes;
  for (; i + hn::Lanes(lanes) <= count; i += hn::Lanes(lanes)) {
    const auto flag = hn::PromoteTo(lanes, hn::PromoteTo(narrow, hn::LoadU(bytes, flags + i)));
    const auto keep = hn::Eq(hn::DupEven(hn::BitCast(halves, flag)), hn::Zero(halves));
    hn::StoreU(hn::Compress(hn::LoadU(halves, reinterpret_cast<u32*>(values + i)), keep), halves,
               reinterpret_cast<u32*>(values + kept));
    kept += hn::CountTrue(halves, keep) / 2;
  }
#endif
  for (; i < count; ++i) {
    values[kept] = values[i];
    kept += static_cast<size_t>(flags[i] == 0);
  }
  return kept;
}

size_t compact_keys(u64* values, const u8* flags, size_t count) {
  return compact_lanes(values, flags, count);
}

size_t compact_reals(double* values, const u8* flags, size_t count) {
  return compact_lanes(values, flags, count);
}

bool has_vectors() { return HWY_TARGET != HWY_SCALAR; }

// The next two are plain loops; the compiler uses vectors or popcount as each target allows.
u64 sum_of_mixes(const u64* values, size_t count) {
  u64 sum = 0;
  for (size_t i = 0; i < count; ++i) sum += Random::mix(values[i]);
  return sum;
}

void number_keys(u64* keys, size_t count, const u64* bits, const u32* counts) {
  for (size_t i = 0; i < count; ++i) {
    const u32 u = source_of(keys[i]);
    const u32 v = target_of(keys[i]);
    const u64 below_u = bits[u / 64] & ((u64{1} << (u % 64)) - 1);
    const u64 below_v = bits[v / 64] & ((u64{1} << (v % 64)) - 1);
    keys[i] = edge_key(counts[u / 64] + static_cast<u32>(hwy::PopCount(below_u)),
                       counts[v / 64] + static_cast<u32>(hwy::PopCount(below_v)));
  }
}

}  // namespace slim::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace slim {

HWY_EXPORT(compact_keys);
HWY_EXPORT(compact_reals);
HWY_EXPORT(sum_of_mixes);
HWY_EXPORT(number_keys);
HWY_EXPORT(has_vectors);

size_t compact(u64* values, const u8* flags, size_t count) {
  return HWY_DYNAMIC_DISPATCH(compact_keys)(values, flags, count);
}

size_t compact(double* values, const u8* flags, size_t count) {
  return HWY_DYNAMIC_DISPATCH(compact_reals)(values, flags, count);
}

u64 sum_of_mixes(const u64* values, size_t count) {
  return HWY_DYNAMIC_DISPATCH(sum_of_mixes)(values, count);
}

void number_keys(u64* keys, size_t count, const u64* bits, const u32* counts) {
  HWY_DYNAMIC_DISPATCH(number_keys)(keys, count, bits, counts);
}

bool has_vectors() { return HWY_DYNAMIC_DISPATCH(has_vectors)(); }

std::vector<i64> simd_targets() { return hwy::SupportedAndGeneratedTargets(); }

void restrict_simd(i64 target) { hwy::SetSupportedTargetsForTest(target); }

}  // namespace slim
#endif
