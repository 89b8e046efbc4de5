// The first rows of an edge list, and what they show of its delimiter and its ids.
#pragma once

#include "formats/text/punctuation.hpp"

namespace slim::formats {

struct SampleRow {
  std::vector<Field> fields;
  std::string_view text;
  u64 line = 0;  ///< From 0, within the sample.

  /// Empty if the row is too short.
  [[nodiscard]] std::string_view at(size_t column) const {
    return column < fields.size() ? fields[column].text : std::string_view();
  }
};

using SampleRows = std::span<const SampleRow>;

inline constexpr size_t kMostSampleRows = 2000;

/// The first rows that are not empty and do not begin with '#' or '%'.
std::vector<SampleRow> sample_rows(std::string_view text, char delimiter,
                                   const Punctuation& punctuation = {});

char guess_delimiter(std::string_view text);

/// The number of fields that most rows have.
size_t usual_width(SampleRows rows);

bool mostly_numerals(SampleRows rows, size_t column);

/// Whether the ids in the two columns are names. A stray word among numbers is taken for damage.
bool look_like_names(SampleRows rows, size_t source, size_t target);

/// The words that are missing values among these names, and no names themselves.
Missing guess_missing(SampleRows rows, size_t source, size_t target);

bool has_leading_zero(std::string_view id);

/// How the weights in this column mark their decimals.
Decimals guess_decimals(SampleRows rows, size_t column, char delimiter);

}  // namespace slim::formats
