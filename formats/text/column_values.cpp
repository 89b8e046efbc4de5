#include "formats/text/column_values.hpp"

#include <algorithm>
#include <cmath>

namespace slim::formats {

bool is_date(std::string_view text) {
  std::string shape(text.substr(0, 11));
  std::ranges::replace_if(shape, is_digit, '9');
  const auto begins = [&](std::string_view start) {
    return shape.starts_with(start) && (shape.size() == start.size() ||
                                        shape[start.size()] == ' ' || shape[start.size()] == 'T');
  };
  return shape.starts_with("99:99:99.") ||
         std::ranges::any_of(words_of("9999-99-99 9999/99/99 9999.99.99 99.99.9999 99-99-9999 "
                                      "99/99/9999 9/99/9999 99/9/9999 9/9/9999 99/99/99 9/99/99 "
                                      "99/9/99 9/9/99 99:99:99 9:99:99 99:99"),
                             begins);
}

ColumnValues::ColumnValues(SampleRows rows, size_t column) {
  size_t word_count = 0;
  size_t date_count = 0;
  size_t fraction_count = 0;
  std::optional<u64> last;
  for (const SampleRow& row : rows) {
    const std::string_view text = row.at(column);
    if (text.empty() || is_missing(row.fields[column], Missing::any)) continue;
    ++filled;
    quoted &= row.fields[column].quoted;
    const auto id = parse_id(text);
    distinct.insert(id ? std::to_string(*id) : std::string(text));
    ascending &= id && id >= last;
    counter &= id && (!last || *id == *last + 1);
    last = id;
    if (id) {
      least = std::min(least, *id);
      most = std::max(most, *id);
    } else if (const auto number = parse_weight(text, Decimals::either)) {
      negative |= *number < 0;
      fraction_count += *number != std::floor(*number) ? 1 : 0;
    } else {
      ++word_count;
      date_count += is_date(text) ? 1 : 0;
    }
  }
  counter &= filled >= 3;
  words = 2 * word_count > filled;
  dates = 10 * date_count > 9 * filled;
  fractions = !words && 10 * fraction_count > filled;
}

Overlap::Overlap(const ColumnValues& a, const ColumnValues& b) {
  for (const std::string& value : a.distinct) count += b.distinct.count(value);
  if (count == 0) return;
  const auto share = [&](size_t of) {
    return static_cast<double>(count) / static_cast<double>(of);
  };
  of_both = share(a.distinct.size() + b.distinct.size() - count);
  of_smaller = share(std::min(a.distinct.size(), b.distinct.size()));
}

}  // namespace slim::formats
