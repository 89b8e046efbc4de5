// Rounding to decimal digits, so that a number prints in few of them. It uses the four basic
// operations alone, and gives the same result on every CPU.
#pragma once

#include <array>
#include <cmath>

#include "base/types.hpp"

namespace slim {

/// All the powers of ten that a `double` holds exactly.
inline constexpr auto kPowersOfTen = [] {
  std::array<double, 23> powers{1};
  for (size_t i = 1; i < powers.size(); ++i) powers[i] = 10 * powers[i - 1];
  return powers;
}();

/// The nearest whole number to a value below 2^51 in size.
inline double nearest_whole(double value) { return value + 0x1.8p52 - 0x1.8p52; }

/// The number whose product with `factor` is 1, or as near as a `double` allows.
inline double reciprocal(double factor) {
  const double inverse = 1 / factor;
  return inverse * factor == 1 ? inverse : std::nextafter(inverse, HUGE_VAL);
}

/// The `double` nearest to the value's first `digits` significant digits, 1 to 15. A value is
/// returned as it is if the last of those is more than 22 places from the decimal point.
inline double round_to_digits(double value, int digits) {
  // The nearest doubles to the powers of ten from 1e-30 to 1e40.
  static constexpr std::array kBorders{
      1e-30, 1e-29, 1e-28, 1e-27, 1e-26, 1e-25, 1e-24, 1e-23, 1e-22, 1e-21, 1e-20, 1e-19,
      1e-18, 1e-17, 1e-16, 1e-15, 1e-14, 1e-13, 1e-12, 1e-11, 1e-10, 1e-9,  1e-8,  1e-7,
      1e-6,  1e-5,  1e-4,  1e-3,  1e-2,  1e-1,  1e0,   1e1,   1e2,   1e3,   1e4,   1e5,
      1e6,   1e7,   1e8,   1e9,   1e10,  1e11,  1e12,  1e13,  1e14,  1e15,  1e16,  1e17,
      1e18,  1e19,  1e20,  1e21,  1e22,  1e23,  1e24,  1e25,  1e26,  1e27,  1e28,  1e29,
      1e30,  1e31,  1e32,  1e33,  1e34,  1e35,  1e36,  1e37,  1e38,  1e39,  1e40};
  const double size = std::abs(value);
  // 78913 / 2^18 is just below log10(2), so this is the decimal exponent or one less.
  int exponent = (static_cast<int>(std::bit_cast<u64>(size) >> 52) - 1023) * 78913 >> 18;
  if (exponent < -30 || exponent >= 40) return value;
  const int border = exponent + 31;
  exponent += size >= kBorders[static_cast<size_t>(border)] ? 1 : 0;
  const int places = digits - 1 - exponent;
  if (std::abs(places) > 22) return value;
  const double power = kPowersOfTen[static_cast<size_t>(std::abs(places))];
  return places >= 0 ? nearest_whole(value * power) / power : nearest_whole(value / power) * power;
}

}  // namespace slim
