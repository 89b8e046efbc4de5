// The codings that blocks are made of; docs/store-format.md specifies them.
#pragma once

#include <stdexcept>

#include "base/types.hpp"

namespace slim {

/// Bytes that are no valid block. Whoever knows the file turns this into an `Error`.
class BadBlock : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

class SeriesWriter {
 public:
  explicit SeriesWriter(Vec<u8>& out) : out_(out) {}

  void byte(u8 value) { out_.push_back(value); }
  void length(size_t value);
  /// Bytes, under zstd if that makes them smaller.
  void stream(const void* bytes, size_t size);
  void numbers(std::span<const u32> values);
  /// Exact, in the form that suits them; see reals.cpp.
  void reals(std::span<const double> values);

 private:
  void planes(std::span<const double> values, bool floats);
  bool try_decimals(std::span<const double> values);
  bool try_list(std::span<const double> values);

  Vec<u8>& out_;
};

/// Takes series from a block. Throws `BadBlock`, and never reads outside the block.
class SeriesReader {
 public:
  explicit SeriesReader(std::span<const u8> block) : rest_(block) {}

  u8 byte() { return take(1)[0]; }
  size_t length(size_t most);
  /// Unpacks at most `most` bytes to `out` and returns their number.
  size_t stream(void* out, size_t most);
  void numbers(size_t count, Vec<u32>& out);
  void reals(size_t count, Vec<double>& out);
  void finish() const;

 private:
  std::span<const u8> take(size_t size);
  void exact_stream(void* out, size_t size);
  void planes(size_t count, bool floats, double* out);
  void decimals(size_t count, Vec<double>& out);
  void listed(size_t count, Vec<double>& out);

  std::span<const u8> rest_;
};

constexpr u32 zigzag(u32 difference) { return difference << 1 ^ (0U - (difference >> 31)); }
constexpr u32 unzigzag(u32 code) { return code >> 1 ^ (0U - (code & 1)); }

}  // namespace slim
