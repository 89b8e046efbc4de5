// What the values in one column of a sample look like.
#pragma once

#include <set>

#include "formats/text/table_sample.hpp"

namespace slim::formats {

/// A date or a time of day, such as "2024-03-01T12:00", "1/3/2024" or "12:00:05".
bool is_date(std::string_view text);

struct ColumnValues {
  ColumnValues(SampleRows rows, size_t column);

  std::set<std::string> distinct;
  size_t filled = 0;  ///< The rows that have a value.
  bool words = false;
  bool dates = false;
  bool fractions = false;
  bool negative = false;
  bool quoted = true;
  bool ascending = true;  ///< Whole numbers that never fall.
  bool counter = true;    ///< Three or more whole numbers, each one above the last.
  u64 least = ~u64{0};    ///< Of the whole numbers.
  u64 most = 0;

  [[nodiscard]] bool all_differ() const { return distinct.size() == filled; }
  [[nodiscard]] bool few() const { return 2 * distinct.size() <= filled; }
  [[nodiscard]] bool years() const { return within(1800, 2100); }
  /// Unix times in seconds or their thousandths, or dates such as 20240301.
  [[nodiscard]] bool times() const {
    return within(500'000'000, 2'200'000'000) || within(500'000'000'000, 2'200'000'000'000) ||
           within(19'000'101, 21'001'231);
  }

 private:
  [[nodiscard]] bool within(u64 low, u64 high) const {
    return !words && least >= low && least <= most && most <= high;
  }
};

/// The values that two columns have in common.
struct Overlap {
  Overlap(const ColumnValues& a, const ColumnValues& b);

  size_t count = 0;
  double of_both = 0;     ///< As a share of all their values.
  double of_smaller = 0;  ///< As a share of the column that has fewer.
};

}  // namespace slim::formats
