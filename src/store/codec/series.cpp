#include "store/codec/series.hpp"

#include <zstd.h>

#include <algorithm>

#include "base/fail.hpp"
#include "store/codec/tokens.hpp"

namespace slim {
namespace {

constexpr size_t kLeastToCompress = 32;

size_t compress(Vec<u8>& out, const void* bytes, size_t size, int level) {
  thread_local const std::unique_ptr<ZSTD_CCtx, decltype(&ZSTD_freeCCtx)> state(ZSTD_createCCtx(),
                                                                                ZSTD_freeCCtx);
  out.resize(ZSTD_compressBound(size));
  const size_t packed = ZSTD_compressCCtx(state.get(), out.data(), out.size(), bytes, size, level);
  if (ZSTD_isError(packed) != 0) fail("zstd failed: {}", ZSTD_getErrorName(packed));
  return packed;
}

}  // namespace

void SeriesWriter::length(size_t value) {
  for (; value >= 0x80; value >>= 7) byte(static_cast<u8>(value | 0x80));
  byte(static_cast<u8>(value));
}

void SeriesWriter::stream(const void* bytes, size_t size) {
  thread_local Vec<u8> packed;
  const size_t packed_size = size < kLeastToCompress ? size : compress(packed, bytes, size, 1);
  // A gain of a few percent is not worth unpacking on every pass.
  const bool use_packed = packed_size < size - size / 32;
  const size_t stored = use_packed ? packed_size : size;
  length(stored << 1 | static_cast<size_t>(use_packed));
  append(out_, use_packed ? packed.data() : static_cast<const u8*>(bytes), stored);
}

void SeriesWriter::numbers(std::span<const u32> values) {
  thread_local Vec<u8> token_bytes;
  thread_local Vec<u8> extra_bytes;
  token_bytes.resize(values.size());
  extra_bytes.resize(4 * values.size() + kExtraPadding);
  const size_t extras = to_tokens(values, token_bytes.data(), extra_bytes.data());
  stream(token_bytes.data(), values.size());
  stream(extra_bytes.data(), extras);
}

std::span<const u8> SeriesReader::take(size_t size) {
  if (size > rest_.size()) throw BadBlock("it ends inside a series");
  const auto taken = rest_.first(size);
  rest_ = rest_.subspan(size);
  return taken;
}

size_t SeriesReader::length(size_t most) {
  size_t value = 0;
  for (unsigned shift = 0; shift < 35; shift += 7) {
    const u8 next = byte();
    value |= size_t{next & 0x7fU} << shift;
    if (next < 0x80 && value <= most) return value;
    if (next < 0x80) break;
  }
  throw BadBlock("a length is out of range");
}

size_t SeriesReader::stream(void* out, size_t most) {
  const size_t header = length(2 * most + 1);
  const auto stored = take(header >> 1);
  if ((header & 1) == 0) {
    std::copy(stored.begin(), stored.end(), static_cast<u8*>(out));
    return stored.size();
  }
  thread_local const std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> state(ZSTD_createDCtx(),
                                                                                ZSTD_freeDCtx);
  const size_t size = ZSTD_decompressDCtx(state.get(), out, most, stored.data(), stored.size());
  if (ZSTD_isError(size) != 0) throw BadBlock(ZSTD_getErrorName(size));
  return size;
}

void SeriesReader::exact_stream(void* out, size_t size) {
  if (stream(out, size) != size) throw BadBlock("a series is too short");
}

void SeriesReader::numbers(size_t count, Vec<u32>& out) {
  thread_local Vec<u8> tokens;
  thread_local Vec<u8> extras;
  tokens.resize(count);
  extras.resize(4 * count + kExtraPadding);
  out.resize(count);
  exact_stream(tokens.data(), count);
  const size_t extra_bytes = stream(extras.data(), 4 * count);
  if (from_tokens(tokens.data(), extras.data(), out) != extra_bytes) {
    throw BadBlock("tokens and extras disagree");
  }
}

void SeriesReader::finish() const {
  if (!rest_.empty()) throw BadBlock("it has bytes after its last series");
}

}  // namespace slim
