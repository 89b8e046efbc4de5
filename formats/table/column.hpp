// A typed column in another program's memory, laid out as Apache Arrow or NumPy has it.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "base/types.hpp"

namespace slim::typed {

struct ColumnType {
  enum class Kind {
    other,  ///< Neither an id nor a weight: a list, a boolean, ...
    time,   ///< Nor is a date or a time.
    null,   ///< Every value is missing.
    signed_integer,
    unsigned_integer,
    real,
    decimal,
    text,       ///< With offsets of `width` bytes.
    text_view,  ///< Arrow's views, which hold short text in place.
    uuid,
  };
  Kind kind = Kind::other;
  unsigned width = 0;  ///< The bytes of each value in the column's first buffer.
  int scale = 0;       ///< A decimal's digits after the point.

  /// From a format string of Arrow's C data interface, such as "l" or "d:12,2".
  static ColumnType of_arrow(std::string_view format);

  [[nodiscard]] bool is_readable() const { return kind != Kind::other && kind != Kind::time; }
  [[nodiscard]] bool is_text() const { return kind >= Kind::text; }
  [[nodiscard]] bool is_integer() const {
    return kind == Kind::signed_integer || kind == Kind::unsigned_integer;
  }
};

/// One value: missing, a whole number from 0 on, a negative one, a real number, or text.
using Cell = std::variant<std::monostate, u64, i64, double, std::string_view>;

struct Column {
  ColumnType type{};
  const u8* values = nullptr;
  i64 stride = 0;             ///< From one value to the next.
  const u8* valid = nullptr;  ///< A bit for each row; null if no value is missing.
  u64 offset = 0;             ///< The column's first row, in `values` and in `valid`.
  std::vector<const u8*> text{};
  /// If set, the values are positions in it.
  std::shared_ptr<const Column> dictionary{};
  u64 dictionary_size = 0;

  /// From the buffers of an Arrow array, in Arrow's order.
  static Column of_arrow(ColumnType type, std::span<const void* const> buffers, u64 offset);

  /// The text of a UUID is put in `spare`.
  [[nodiscard]] Cell cell(u64 row, std::string& spare) const;

  /// Fast paths that read `count` rows from `first` on. They return false, with `to` in any state,
  /// unless all are integers from 0 on, or finite floating-point numbers.
  bool copy_ids(u64 first, size_t count, u64* to, size_t step) const;
  bool copy_weights(u64 first, size_t count, double* to) const;
};

/// The value as an edge list would have it; empty if it is missing.
std::string to_text(const Cell& cell);

}  // namespace slim::typed
