// Integers in the instantaneous codes of Elias, Golomb, and Boldi and Vigna, highest bit first.
#pragma once

#include <exception>

#include "formats/stream/input.hpp"

namespace slim::formats {

/// Thrown for invalid or truncated bits. The catcher knows the context, and makes the message.
struct BadBits : std::exception {};

/// Every number that it returns is below 2^57, so that adding a few cannot overflow.
class BitReader {
 public:
  static constexpr u64 kMostModulus = u64{1} << 24;

  /// Reads a stream, which nothing else may read meanwhile.
  explicit BitReader(Input& input) : input_(&input) {}
  /// Reads these bytes alone.
  explicit BitReader(std::string_view bytes) : bytes_(bytes) {}

  /// In bits, from the start of the bytes that are held.
  [[nodiscard]] u64 position() const { return at_; }
  void seek(u64 position) { at_ = position; }
  /// A code that runs over the end is padded with zeros. This tells whether that has happened.
  [[nodiscard]] bool overran() const { return at_ > 8 * bytes_.size(); }

  /// Releases the stream's bytes that have been read, and returns the next ones: `least` or more,
  /// unless it ends first. They are valid until the next code is read.
  std::string_view hold(size_t least) {
    const u64 used = std::min<u64>(at_ / 8, bytes_.size());
    input_->consume(used);
    at_ -= 8 * used;
    return bytes_ = input_->peek(least);
  }

  u64 bits(u64 count) {
    if (count > kMostBits) throw BadBits();
    if (count == 0) return 0;
    const u64 value = look() >> (64 - count);
    at_ += count;
    return value;
  }

  u64 unary() {
    for (u64 zeros = 0;; zeros += kMostBits, at_ += kMostBits) {
      const u64 more = leading_zeros(look());
      if (more >= kMostBits) continue;
      at_ += more + 1;
      return zeros + more;
    }
  }

  [[gnu::always_inline]] u64 gamma() {
    const u64 word = look();
    const u64 length = 2 * leading_zeros(word) + 1;
    if (length > kMostBits) [[unlikely]]
      return long_gamma();
    at_ += length;
    return (word >> (64 - length)) - 1;
  }

  [[gnu::noinline]] u64 delta() { return after_length(gamma()); }

  /// `k` is from 1 to 16.
  [[gnu::always_inline]] u64 zeta(u64 k) {
    const u64 word = look();
    const u64 prefix = leading_zeros(word) + 1;
    const u64 width = prefix * k;
    if (prefix + width > kMostBits) [[unlikely]]
      return long_zeta(k);
    // Minimal binary code: the lower values of each width take one bit less.
    const u64 least = u64{1} << (width - k);
    const u64 value = word << prefix >> (64 - width);
    const u64 is_short = value < 2 * least ? 1 : 0;
    at_ += prefix + width - is_short;
    return (value >> is_short) + (least & -is_short) - 1;
  }

  /// A unary quotient, then a minimal binary remainder. `modulus` is from 1 to `kMostModulus`.
  [[gnu::noinline]] u64 golomb(u64 modulus) {
    const u64 quotient = unary();
    if (quotient >> 33 != 0) throw BadBits();
    const u64 width = 63 - leading_zeros(modulus);
    const u64 short_ones = (u64{2} << width) - modulus;
    const u64 rest = bits(width);
    return quotient * modulus + (rest < short_ones ? rest : 2 * rest + bits(1) - short_ones);
  }

  /// Three bits at a time, each three after a bit that is set for the last.
  [[gnu::noinline]] u64 nibbles() {
    u64 value = 0;
    for (u64 nibble = 0; nibble < 8; value = value << 3 | nibble % 8) {
      if (value >> (kMostBits - 3) != 0) throw BadBits();
      nibble = bits(4);
    }
    return value;
  }

 private:
  static constexpr u64 kMostBits = 56;

  static u64 leading_zeros(u64 word) { return static_cast<u64>(std::countl_zero(word | 1)); }

  /// The next `kMostBits` or more, at the top of a word.
  [[gnu::always_inline]] u64 look() {
    if (at_ / 8 + sizeof(u64) > bytes_.size()) [[unlikely]]
      return look_near_end();
    return __builtin_bswap64(load<u64>(bytes_.data() + at_ / 8)) << at_ % 8;
  }

  [[gnu::noinline]] u64 look_near_end() {
    if (input_ != nullptr) hold(sizeof(u64));
    if (at_ / 8 >= bytes_.size()) {
      ++at_;
      throw BadBits();
    }
    u64 word = 0;
    bytes_.copy(reinterpret_cast<char*>(&word), sizeof word, at_ / 8);
    return __builtin_bswap64(word) << at_ % 8;
  }

  u64 after_length(u64 length) {
    const u64 low = bits(length);
    return (u64{1} << length | low) - 1;
  }

  [[gnu::noinline]] u64 long_gamma() { return after_length(unary()); }

  [[gnu::noinline]] u64 long_zeta(u64 k) {
    const u64 shift = unary() * k;
    const u64 value = bits(shift + k - 1);
    const u64 least = u64{1} << shift;
    return (value < least ? least + value : 2 * value + bits(1)) - 1;
  }

  Input* input_ = nullptr;
  std::string_view bytes_;
  u64 at_ = 0;
};

}  // namespace slim::formats
