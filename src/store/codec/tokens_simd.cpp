#include <array>

#include "store/codec/tokens.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "store/codec/tokens_simd.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h comes first.
#include <hwy/highway.h>

#ifndef SLIM_TOKEN_TABLES
#define SLIM_TOKEN_TABLES
namespace slim {
namespace {

/// For 0 to 4 extra bytes: the first token that has so many, and the number that it starts at.
constexpr std::array<u32, 5> kFirstToken{0, 128, 224, 252, 255};
constexpr std::array<u32, 5> kFirstValue{0, 128, 128 + (96 << 8), 128 + (96 << 8) + (28 << 16), 0};
constexpr u32 kLongValue = kFirstValue[3] + (3 << 24);

/// Adding this to a number that takes `bytes` extra bytes gives those in the low bytes of the sum,
/// and the number's token in the byte above them.
constexpr u32 bias(u32 bytes) { return (kFirstToken[bytes] << (8 * bytes)) - kFirstValue[bytes]; }

/// Byte shuffles for four numbers, whose counts of extra bytes are the index's four pairs of bits.
struct alignas(16) Quad {
  std::array<u8, 16> place_extras;
  std::array<u8, 16> place_tokens;
  std::array<u8, 16> take_extras;
  std::array<u8, 16> take_tokens;
  std::array<u32, 4> biases;
  u32 extra_bytes;
};

constexpr auto kQuads = [] {
  constexpr u8 kZero = 0x80;
  std::array<Quad, 256> table{};
  for (u32 index = 0; index < table.size(); ++index) {
    Quad& quad = table[index];
    quad.place_extras.fill(kZero);
    quad.place_tokens.fill(kZero);
    for (u32 lane = 0; lane < 4; ++lane) {
      const u32 bytes = index >> (2 * lane) & 3;
      for (u32 at = 4 * lane; at < 4 * lane + bytes; ++at) {
        quad.take_extras[quad.extra_bytes] = static_cast<u8>(at);
        quad.place_extras[at] = static_cast<u8>(quad.extra_bytes++);
      }
      quad.take_tokens[lane] = static_cast<u8>(4 * lane + bytes);
      quad.place_tokens[4 * lane + bytes] = static_cast<u8>(lane);
      quad.biases[lane] = bias(bytes);
    }
  }
  return table;
}();

/// The quad for four counts of extra bytes, one in each byte of `counts`.
const Quad& quad_of(u32 counts) { return kQuads[counts * 0x01041040 >> 24]; }

void encode_one(u32 value, u8& token, u8*& extra) {
  const u32 bytes =
      static_cast<u32>(value >= kFirstValue[1]) + static_cast<u32>(value >= kFirstValue[2]) +
      static_cast<u32>(value >= kFirstValue[3]) + static_cast<u32>(value >= kLongValue);
  const u32 rest = value - kFirstValue[bytes];
  token = static_cast<u8>(kFirstToken[bytes] + (u64{rest} >> (8 * bytes)));
  store_at(extra, rest);
  extra += bytes;
}

u32 decode_one(u32 token, const u8*& extra) {
  const u32 bytes =
      static_cast<u32>(token >= kFirstToken[1]) + static_cast<u32>(token >= kFirstToken[2]) +
      static_cast<u32>(token >= kFirstToken[3]) + static_cast<u32>(token >= kFirstToken[4]);
  const u64 step = u64{1} << (8 * bytes);
  const u64 rest = (token - kFirstToken[bytes]) * step + (load<u32>(extra) & (step - 1));
  extra += bytes;
  return static_cast<u32>(kFirstValue[bytes] + rest);
}

}  // namespace
}  // namespace slim
#endif

HWY_BEFORE_NAMESPACE();
namespace slim::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// Both loops leave the rare groups that have a four-byte number to the scalar code.
constexpr size_t kGroup = 16;

#if HWY_TARGET != HWY_SCALAR
constexpr hn::Full128<u8> kBytes;
constexpr hn::Full128<u32> kWords;

HWY_INLINE bool encode_group(const u32* values, u8* tokens, u8*& extra) {
  const hn::Full128<std::int32_t> ints;
  auto all = hn::Zero(kWords);
  for (size_t i = 0; i < kGroup; i += 4) all = hn::Or(all, hn::LoadU(kWords, values + i));
  if (!hn::AllTrue(kWords, hn::Eq(hn::ShiftRight<25>(all), hn::Zero(kWords)))) return false;
  for (size_t i = 0; i < kGroup; i += 4) {
    const auto four = hn::LoadU(kWords, values + i);
    auto counts = hn::Zero(ints);
    for (size_t bytes = 1; bytes < 4; ++bytes) {
      const auto limit = hn::Set(ints, static_cast<std::int32_t>(kFirstValue[bytes] - 1));
      counts = hn::Sub(counts, hn::VecFromMask(ints, hn::Gt(hn::BitCast(ints, four), limit)));
    }
    const auto packed = hn::TableLookupBytes(hn::BitCast(kBytes, counts),
                                             hn::BitCast(kBytes, hn::Set(kWords, 0x0c080400)));
    const Quad& quad = quad_of(hn::GetLane(hn::BitCast(kWords, packed)));
    const auto biased = hn::BitCast(kBytes, hn::Add(four, hn::Load(kWords, quad.biases.data())));
    const auto top = hn::TableLookupBytes(biased, hn::Load(kBytes, quad.take_tokens.data()));
    store_at(tokens + i, hn::GetLane(hn::BitCast(kWords, top)));
    hn::StoreU(hn::TableLookupBytes(biased, hn::Load(kBytes, quad.take_extras.data())), kBytes,
               extra);
    extra += quad.extra_bytes;
  }
  return true;
}

HWY_INLINE bool decode_group(const u8* tokens, const u8*& extra, u32* values) {
  const auto group = hn::LoadU(kBytes, tokens);
  if (!hn::AllFalse(kBytes, hn::Eq(group, hn::Set(kBytes, kFirstToken[4])))) return false;
  auto counts = hn::Zero(kBytes);
  for (size_t bytes = 1; bytes < 4; ++bytes) {
    const auto least = hn::Set(kBytes, static_cast<u8>(kFirstToken[bytes]));
    counts = hn::Sub(counts, hn::VecFromMask(kBytes, hn::Eq(hn::Max(group, least), group)));
  }
  alignas(16) std::array<u32, 4> quads;
  hn::Store(hn::BitCast(kWords, counts), kWords, quads.data());
  for (size_t i = 0; i < kGroup; i += 4) {
    const Quad& quad = quad_of(quads[i / 4]);
    const auto low = hn::TableLookupBytesOr0(hn::LoadU(kBytes, extra),
                                             hn::Load(kBytes, quad.place_extras.data()));
    const auto top =
        hn::TableLookupBytesOr0(hn::BitCast(kBytes, hn::Set(kWords, load<u32>(tokens + i))),
                                hn::Load(kBytes, quad.place_tokens.data()));
    hn::StoreU(hn::Sub(hn::BitCast(kWords, hn::Or(low, top)), hn::Load(kWords, quad.biases.data())),
               kWords, values + i);
    extra += quad.extra_bytes;
  }
  return true;
}
#else
bool encode_group(const u32* /*values*/, u8* /*tokens*/, u8*& /*extra*/) { return false; }
bool decode_group(const u8* /*tokens*/, const u8*& /*extra*/, u32* /*values*/) { return false; }
#endif

size_t encode_all(const u32* values, size_t count, u8* tokens, u8* extras) {
  u8* extra = extras;
  for (size_t first = 0; first < count; first += kGroup) {
    if (first + kGroup <= count && encode_group(values + first, tokens + first, extra)) continue;
    for (size_t i = first; i < std::min(count, first + kGroup); ++i) {
      encode_one(values[i], tokens[i], extra);
    }
  }
  return static_cast<size_t>(extra - extras);
}

size_t decode_all(const u8* tokens, const u8* extras, u32* values, size_t count) {
  const u8* extra = extras;
  for (size_t first = 0; first < count; first += kGroup) {
    if (first + kGroup <= count && decode_group(tokens + first, extra, values + first)) continue;
    for (size_t i = first; i < std::min(count, first + kGroup); ++i) {
      values[i] = decode_one(tokens[i], extra);
    }
  }
  return static_cast<size_t>(extra - extras);
}

}  // namespace slim::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace slim {

HWY_EXPORT(encode_all);
HWY_EXPORT(decode_all);

size_t to_tokens(std::span<const u32> values, u8* tokens, u8* extras) {
  return HWY_DYNAMIC_DISPATCH(encode_all)(values.data(), values.size(), tokens, extras);
}

size_t from_tokens(const u8* tokens, const u8* extras, std::span<u32> values) {
  return HWY_DYNAMIC_DISPATCH(decode_all)(tokens, extras, values.data(), values.size());
}

}  // namespace slim
#endif
