#include "formats/table/column.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <type_traits>

#include "base/fail.hpp"
#include "base/text.hpp"

namespace slim::typed {
namespace {

using Kind = ColumnType::Kind;
__extension__ using Wide = __int128;

/// "12,2" or "12,2,64": the digits, those after the point, and the bits.
ColumnType decimal_type(std::string_view parameters) {
  const std::vector<std::string> parts = split(parameters, ',');
  const u64 bits = parts.size() > 2 ? parse_count(parts[2]).value_or(0) : 128;
  const auto scale = parts.size() > 1 ? parse_count(parts[1]) : std::nullopt;
  if (!scale || *scale > 38 || (bits != 32 && bits != 64 && bits != 128)) return {};
  return {Kind::decimal, static_cast<unsigned>(bits / 8), static_cast<int>(*scale)};
}

/// Calls `use` with a zero of the integer type that the column has.
template <typename Use>
auto with_integer(const ColumnType& type, Use use) {
  const bool sign = type.kind != Kind::unsigned_integer;
  switch (type.width) {
    case 1:
      return sign ? use(std::int8_t{}) : use(u8{});
    case 2:
      return sign ? use(std::int16_t{}) : use(u16{});
    case 4:
      return sign ? use(std::int32_t{}) : use(u32{});
    default:
      return sign ? use(i64{}) : use(u64{});
  }
}

Wide integer_at(const ColumnType& type, const u8* place) {
  if (type.width == sizeof(Wide)) return load<Wide>(place);
  return with_integer(type, [&](auto zero) { return Wide{load<decltype(zero)>(place)}; });
}

/// Fractions go through text, which rounds them as it does in an edge list.
Cell number_cell(Wide digits, int scale) {
  for (; scale > 0 && digits % 10 == 0; --scale) digits /= 10;
  if (scale == 0 && digits >= 0 && digits <= Wide{UINT64_MAX}) return static_cast<u64>(digits);
  if (scale == 0 && digits < 0 && digits >= Wide{INT64_MIN}) return static_cast<i64>(digits);
  return parse_real(fmt::format("{}e-{}", digits, scale)).value_or(NAN);
}

/// A column whose texts are all empty may have a null buffer for them.
std::string_view text_at(const u8* bytes, u64 size) {
  if (size == 0) return "";
  return {reinterpret_cast<const char*>(bytes), size};
}

std::string_view uuid_text(const u8* bytes, std::string& text) {
  text.clear();
  for (int i = 0; i < 16; ++i) {
    if (i == 4 || i == 6 || i == 8 || i == 10) text += '-';
    text += "0123456789abcdef"[bytes[i] >> 4];
    text += "0123456789abcdef"[bytes[i] & 15];
  }
  return text;
}

const u8* place_of(const Column& column, u64 row) {
  return column.values + static_cast<i64>(column.offset + row) * column.stride;
}

bool is_valid(const Column& column, u64 row) {
  row += column.offset;
  return column.valid == nullptr || (column.valid[row / 8] >> row % 8 & 1) != 0;
}

bool all_valid(const Column& column, u64 first, size_t count) {
  for (u64 row = first; column.valid != nullptr && row < first + count; ++row) {
    if (!is_valid(column, row)) return false;
  }
  return true;
}

}  // namespace

ColumnType ColumnType::of_arrow(std::string_view format) {
  if (format.starts_with("d:")) return decimal_type(format.substr(2));
  if (format.starts_with('t')) return {Kind::time};
  if (format == "vu" || format == "vz") return {Kind::text_view, 16};
  if (format == "w:16") return {Kind::uuid, 16};
  if (format.size() != 1) return {};
  if (const size_t at = std::string_view("cCsSiIlL").find(format[0]); at != std::string::npos)
    return {at % 2 == 0 ? Kind::signed_integer : Kind::unsigned_integer, 1U << at / 2};
  if (format == "f" || format == "g") return {Kind::real, format == "f" ? 4U : 8U};
  // Older writers of Parquet do not tell text from bytes.
  if (format == "u" || format == "z") return {Kind::text, 4};
  if (format == "U" || format == "Z") return {Kind::text, 8};
  return {format == "n" ? Kind::null : Kind::other};
}

Column Column::of_arrow(ColumnType type, std::span<const void* const> buffers, u64 offset) {
  Column column{.type = type, .stride = type.width, .offset = offset};
  if (type.width == 0) return column;
  if (buffers.size() < (type.kind == Kind::text ? 3U : 2U))
    fail("an Arrow array has fewer buffers than its type calls for");
  column.valid = static_cast<const u8*>(buffers[0]);
  column.values = static_cast<const u8*>(buffers[1]);
  for (const void* text : buffers.subspan(2)) column.text.push_back(static_cast<const u8*>(text));
  return column;
}

Cell Column::cell(u64 row, std::string& spare) const {
  if (type.width == 0 || !is_valid(*this, row)) return {};
  const u8* place = place_of(*this, row);
  if (dictionary) {
    const Wide position = integer_at(type, place);
    if (position < 0 || position >= dictionary_size)
      fail("a column of the table points outside its dictionary");
    return dictionary->cell(static_cast<u64>(position), spare);
  }
  switch (type.kind) {
    case Kind::real:
      return type.width == 4 ? load<float>(place) : load<double>(place);
    case Kind::text: {
      const auto begin = static_cast<u64>(integer_at(type, place));
      return text_at(text[0] + begin, static_cast<u64>(integer_at(type, place + stride)) - begin);
    }
    case Kind::text_view: {
      constexpr u32 kMostInPlace = 12;
      const auto size = load<u32>(place);
      if (size <= kMostInPlace) return text_at(place + 4, size);
      return text_at(text.at(load<u32>(place + 8)) + load<u32>(place + 12), size);
    }
    case Kind::uuid:
      return uuid_text(place, spare);
    default:
      return number_cell(integer_at(type, place), type.scale);
  }
}

bool Column::copy_ids(u64 first, size_t count, u64* to, size_t step) const {
  if (!type.is_integer() || dictionary || !all_valid(*this, first, count)) return false;
  return with_integer(type, [&, from = place_of(*this, first), gap = stride](auto zero) {
    using Integer = decltype(zero);
    Integer all = 0;
    for (size_t i = 0; i < count; ++i) {
      const auto id = load<Integer>(from + static_cast<i64>(i) * gap);
      all |= id;
      to[i * step] = static_cast<std::make_unsigned_t<Integer>>(id);
    }
    return std::cmp_greater_equal(all, 0);
  });
}

bool Column::copy_weights(u64 first, size_t count, double* to) const {
  if (type.kind != Kind::real || dictionary || !all_valid(*this, first, count)) return false;
  for (size_t i = 0; i < count; ++i) {
    const u8* place = place_of(*this, first + i);
    to[i] = type.width == 4 ? load<float>(place) : load<double>(place);
  }
  return std::all_of(to, to + count, [](double weight) { return std::isfinite(weight); });
}

std::string to_text(const Cell& cell) {
  return std::visit(
      [](const auto& value) {
        if constexpr (std::is_same_v<decltype(value), const std::monostate&>) {
          return std::string();
        } else {
          return fmt::to_string(value);
        }
      },
      cell);
}

}  // namespace slim::typed
