#pragma once

#include <array>
#include <bit>
#include <cmath>
#include <span>

#include "base/types.hpp"

namespace slim {

/// A sum of doubles without rounding, and so the same in any order: a superaccumulator, fixed-point
/// over all exponents. Each word holds a 32-bit digit, with room for the carries of 2^31 terms.
class ExactSum {
 public:
  void add(double term) {
    const u64 bits = std::bit_cast<u64>(term);
    const u64 exponent = bits >> 52 & 0x7ff;
    if (exponent == 0) return;  // Zero, or too small to have a full mantissa.
    const u64 mantissa = (bits & ((u64{1} << 52) - 1)) | u64{1} << 52;
    const u64 shift = exponent % 32;
    const u64 upper = mantissa >> (32 - shift);
    const u64 sign = term < 0 ? ~u64{0} : 1;
    words_[exponent / 32] += sign * (mantissa << shift & kDigit);
    words_[exponent / 32 + 1] += sign * (upper & kDigit);
    words_[exponent / 32 + 2] += sign * (upper >> 32);
  }

  /// Also propagates the carries, which makes room for more terms.
  void operator+=(const ExactSum& more) {
    for (size_t i = 0; i < words_.size(); ++i) words_[i] += more.words_[i];
    carry();
  }

  /// Adding these word by word, as `sum_across` does, adds the sums.
  [[nodiscard]] std::span<u64> words() { return words_; }

  [[nodiscard]] double value() const {
    ExactSum size = *this;
    size.carry();
    const bool negative = static_cast<i64>(size.words_.back()) < 0;
    if (negative) {
      for (u64& word : size.words_) word = -word;
      size.carry();
    }
    double total = 0;
    for (size_t i = 0; i < words_.size(); ++i)
      total += std::ldexp(static_cast<double>(size.words_[i]), 32 * static_cast<int>(i) - 1075);
    return negative ? -total : total;
  }

 private:
  static constexpr u64 kDigit = 0xffffffff;

  void carry() {
    for (size_t i = 0; i + 1 < words_.size(); ++i) {
      words_[i + 1] += static_cast<u64>(static_cast<i64>(words_[i]) >> 32);
      words_[i] &= kDigit;
    }
  }

  std::array<u64, 67> words_{};  ///< In two's complement, the least first.
};

}  // namespace slim
