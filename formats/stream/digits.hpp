// Decimal numbers read and written eight digits at a time, in one 64-bit word (SWAR).
#pragma once

#include <array>
#include <charconv>
#include <cmath>

#include "base/types.hpp"

namespace slim::formats {

inline constexpr u64 kZeroDigits = 0x3030303030303030;
inline constexpr u64 kEightDigits = 100'000'000;
inline constexpr std::array<u64, 9> kDigitScales{
    1, 10, 100, 1'000, 10'000, 100'000, 1'000'000, 10'000'000, kEightDigits};
/// The bytes that `write_number` and `write_weight` may touch, and that `read_number` may look at.
inline constexpr size_t kNumberRoom = 32;

/// The number whose digits, from 0 to 9, are the word's bytes; the lowest byte is the first digit.
constexpr u64 value_of_digits(u64 word) {
  word = (word * (10 * 0x100 + 1) >> 8) & 0x00ff00ff00ff00ff;
  word = (word * (100 * 0x10000 + 1) >> 16) & 0x0000ffff0000ffff;
  return word * (10000 * 0x100000000 + 1) >> 32;
}

/// The inverse, for a value below 10^8: it is halved three times, by multiplications.
constexpr u64 digits_of_value(u64 value) {
  const u64 fours = value / 10000 | value % 10000 << 32;
  const u64 hundreds = (fours * 10486 >> 20) & 0x0000007f0000007f;
  const u64 twos = hundreds | (fours - 100 * hundreds) << 16;
  const u64 tens = (twos * 103 >> 10) & 0x000f000f000f000f;
  return tens | (twos - 10 * tens) << 8;
}

/// How many of the word's bytes, from the lowest on, are from 0 to 9.
constexpr int leading_digits(u64 word) {
  // A carry can only spoil the bytes after the first one that is no digit.
  return std::countr_zero(((word + 0x7676767676767676) | word) & 0x8080808080808080) / 8;
}

/// Reads the digits at `at` and returns their end; null if there are none, or too many for 64 bits.
[[gnu::always_inline]] inline const char* read_number(const char* at, u64& value) {
  u64 word = load<u64>(at) ^ kZeroDigits;
  int count = leading_digits(word);
  if (count == 0) return nullptr;
  value = value_of_digits(word << (64 - 8 * count));
  const char* end = at + count;
  while (count == 8) [[unlikely]] {
      word = load<u64>(end) ^ kZeroDigits;
      count = leading_digits(word);
      if (count == 0) break;
      end += count;
      if (end - at > 20 ||
          __builtin_mul_overflow(value, kDigitScales[static_cast<size_t>(count)], &value) ||
          __builtin_add_overflow(value, value_of_digits(word << (64 - 8 * count)), &value)) {
        return nullptr;
      }
    }
  return end;
}

/// Returns the end of what it wrote.
inline char* write_number(char* to, u64 value) {
  if (value >= kEightDigits) [[unlikely]] {
    to = write_number(to, value / kEightDigits);
    store_at(to, digits_of_value(value % kEightDigits) | kZeroDigits);
    return to + 8;
  }
  const u64 digits = digits_of_value(value);
  const int zeros = std::countr_zero(digits | u64{1} << 56) / 8;
  store_at(to, (digits | kZeroDigits) >> (8 * zeros));
  return to + 8 - zeros;
}

/// The shortest text that reads back as `weight`; whole numbers get no exponent.
inline char* write_weight(char* to, double weight) {
  if (std::abs(weight) < 0x1p53 && weight == static_cast<double>(static_cast<i64>(weight))) {
    if (std::signbit(weight)) *to++ = '-';
    return write_number(to, static_cast<u64>(std::abs(weight)));
  }
  return std::to_chars(to, to + kNumberRoom, weight).ptr;
}

}  // namespace slim::formats
