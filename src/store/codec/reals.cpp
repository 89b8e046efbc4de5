// Series of reals, each in the first of these forms that suits it: whole numbers; dictionary
// encoding of at most 256 values; decimals as scaled integers with exceptions, after ALP (Afroozeh,
// Kuffo and Boncz, SIGMOD 2024); and floats or doubles split into byte planes. All are lossless.
#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <optional>
#include <utility>

#include "base/decimals.hpp"
#include "store/codec/series.hpp"

namespace slim {
namespace {

enum Form : u8 { kIntegers = 0, kFloats = 1, kDoubles = 2, kDecimals = 3, kListed = 4 };

constexpr size_t kMostListed = 256;

bool same_bits(double a, double b) { return std::bit_cast<u64>(a) == std::bit_cast<u64>(b); }

bool is_small_integer(double value) {
  return std::abs(value) < 0x1p31 && same_bits(static_cast<std::int32_t>(value), value);
}

bool is_float(double value) {
  return std::abs(value) <= std::numeric_limits<float>::max() &&
         static_cast<double>(static_cast<float>(value)) == value;
}

/// The whole number that gives the value when it is divided by 10 to the power `places`.
std::optional<i64> scaled(double value, size_t places) {
  const double product = value * kPowersOfTen[places];
  if (!(std::abs(product) < 0x1p50)) return std::nullopt;
  const auto whole = static_cast<i64>(nearest_whole(product));
  return same_bits(static_cast<double>(whole) / kPowersOfTen[places], value) ? std::optional(whole)
                                                                             : std::nullopt;
}

/// The decimal places that make a sample of the values smallest, if that beats their plain bytes.
std::optional<size_t> choose_places(std::span<const double> values) {
  constexpr size_t kSamples = 64;
  constexpr u64 kExceptionBits = 80;
  const u64 plain_bits = std::ranges::all_of(values, is_float) ? 28 : 52;
  const size_t stride = ceil_div(values.size(), kSamples);
  std::optional<size_t> best;
  u64 least = plain_bits * ceil_div(values.size(), stride);
  for (size_t places = 0; places < kPowersOfTen.size(); ++places) {
    u64 bits = 0;
    for (size_t i = 0; i < values.size() && bits < least; i += stride) {
      const auto whole = scaled(values[i], places);
      bits += whole ? static_cast<u64>(std::bit_width(static_cast<u64>(std::abs(*whole)))) + 1
                    : kExceptionBits;
    }
    if (bits < least) best = places;
    least = std::min(least, bits);
  }
  return best;
}

}  // namespace

void SeriesWriter::reals(std::span<const double> values) {
  if (std::ranges::all_of(values, is_small_integer)) {
    byte(kIntegers);
    Vec<u32> codes(values.size());
    std::ranges::transform(values, codes.begin(), [](double value) {
      return zigzag(static_cast<u32>(static_cast<std::int32_t>(value)));
    });
    return numbers(codes);
  }
  if (try_list(values) || try_decimals(values)) return;
  const bool floats = std::ranges::all_of(values, is_float);
  byte(floats ? kFloats : kDoubles);
  planes(values, floats);
}

void SeriesWriter::planes(std::span<const double> values, bool floats) {
  Vec<u8> plane(values.size());
  for (unsigned shift = 0; shift < (floats ? 32 : 64); shift += 8) {
    std::ranges::transform(values, plane.begin(), [&](double value) {
      return static_cast<u8>(
          (floats ? std::bit_cast<u32>(static_cast<float>(value)) : std::bit_cast<u64>(value)) >>
          shift);
    });
    stream(plane.data(), plane.size());
  }
}

bool SeriesWriter::try_list(std::span<const double> values) {
  // A hash table with open addressing. A slot is a value's index in the list plus 1, or 0 if empty.
  std::array<u16, 4 * kMostListed> slots{};
  std::vector<double> list;
  Vec<u8> places(values.size());
  const size_t most = std::min(kMostListed, values.size() / 4);
  for (size_t i = 0; i < values.size(); ++i) {
    size_t slot = std::bit_cast<u64>(values[i]) * 0x9e3779b97f4a7c15ULL >> 54;
    while (slots[slot] != 0 && !same_bits(list[slots[slot] - 1U], values[i]))
      slot = (slot + 1) % slots.size();
    if (slots[slot] == 0) {
      if (list.size() == most) return false;
      list.push_back(values[i]);
      slots[slot] = static_cast<u16>(list.size());
    }
    places[i] = static_cast<u8>(slots[slot] - 1);
  }
  const bool floats = std::ranges::all_of(list, is_float);
  byte(kListed);
  length(list.size() << 1 | static_cast<size_t>(floats));
  planes(list, floats);
  stream(places.data(), places.size());
  return true;
}

bool SeriesWriter::try_decimals(std::span<const double> values) {
  const auto places = choose_places(values);
  if (!places) return false;
  Vec<u32> low(values.size());
  Vec<u32> high(values.size());
  Vec<u32> gaps;
  std::vector<double> exceptions;
  bool wide = false;
  for (size_t i = 0, next = 0; i < values.size(); ++i) {
    const auto whole = scaled(values[i], *places);
    if (!whole) {
      gaps.push_back(static_cast<u32>(i - std::exchange(next, i + 1)));
      exceptions.push_back(values[i]);
    }
    const u64 code =
        static_cast<u64>(whole.value_or(0)) << 1 ^ static_cast<u64>(whole.value_or(0) >> 63);
    low[i] = static_cast<u32>(code);
    high[i] = static_cast<u32>(code >> 32);
    wide |= high[i] != 0;
  }
  if (exceptions.size() > values.size() / 2) return false;  // The sample misled.
  // Without negative values, the bit for the sign would be wasted.
  const bool signs = std::ranges::any_of(low, [](u32 code) { return (code & 1) != 0; });
  for (size_t i = 0; !signs && i < values.size(); ++i) {
    low[i] = low[i] >> 1 | high[i] << 31;
    high[i] >>= 1;
  }
  byte(kDecimals);
  byte(static_cast<u8>(*places << 2 | static_cast<size_t>(wide) << 1 | static_cast<size_t>(signs)));
  numbers(low);
  if (wide) numbers(high);
  length(exceptions.size());
  if (exceptions.empty()) return true;
  numbers(gaps);
  planes(exceptions, false);
  return true;
}

void SeriesReader::reals(size_t count, Vec<double>& out) {
  const u8 form = byte();
  out.resize(count);
  if (form == kIntegers) {
    thread_local Vec<u32> codes;
    numbers(count, codes);
    std::ranges::transform(codes, out.begin(),
                           [](u32 code) { return static_cast<std::int32_t>(unzigzag(code)); });
  } else if (form == kFloats || form == kDoubles) {
    planes(count, form == kFloats, out.data());
  } else if (form == kDecimals) {
    decimals(count, out);
  } else if (form == kListed) {
    listed(count, out);
  } else {
    throw BadBlock("reals are in an unknown form");
  }
}

void SeriesReader::planes(size_t count, bool floats, double* out) {
  thread_local Vec<u8> plane;
  plane.resize(count);
  std::fill_n(out, count, 0.0);
  for (unsigned shift = 0; shift < (floats ? 32 : 64); shift += 8) {
    exact_stream(plane.data(), count);
    for (size_t i = 0; i < count; ++i)
      store_at(&out[i], load<u64>(&out[i]) | u64{plane[i]} << shift);
  }
  for (double& value : std::span(out, count)) {
    if (floats) value = load<float>(&value);
    if (!std::isfinite(value)) throw BadBlock("a value is not finite");
  }
}

void SeriesReader::listed(size_t count, Vec<double>& out) {
  const size_t header = length(2 * kMostListed + 1);
  std::array<double, kMostListed> list{};
  planes(header >> 1, (header & 1) != 0, list.data());
  Vec<u8> places(count);
  exact_stream(places.data(), count);
  if (count > 0 && std::ranges::max(places) >= header >> 1)
    throw BadBlock("a value is not in its list");
  std::ranges::transform(places, out.begin(), [&](u8 place) { return list[place]; });
}

void SeriesReader::decimals(size_t count, Vec<double>& out) {
  const u8 header = byte();
  if (header >> 2 >= kPowersOfTen.size()) throw BadBlock("decimals have too many places");
  const double power = kPowersOfTen[header >> 2];
  const bool signs = (header & 1) != 0;
  thread_local Vec<u32> low;
  Vec<u32> high;
  numbers(count, low);
  if ((header & 2) != 0) numbers(count, high);
  const auto fill = [&](auto code_at) {
    for (size_t i = 0; i < count; ++i) {
      const u64 code = code_at(i);
      out[i] = static_cast<double>(static_cast<i64>(signs ? code >> 1 ^ (0 - (code & 1)) : code)) /
               power;
    }
  };
  if (high.empty()) {
    fill([from = low.data()](size_t i) { return u64{from[i]}; });
  } else {
    fill([&](size_t i) { return u64{high[i]} << 32 | low[i]; });
  }

  Vec<double> exceptions(length(count));
  if (exceptions.empty()) return;
  numbers(exceptions.size(), low);
  planes(exceptions.size(), false, exceptions.data());
  for (u64 i = 0, place = 0; i < exceptions.size(); ++i, ++place) {
    if ((place += low[i]) >= count) throw BadBlock("an exception is out of range");
    out[place] = exceptions[i];
  }
}

}  // namespace slim
