// Lines of text cut into fields, and fields read as ids and weights. A line ends in LF, CRLF or CR.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/types.hpp"

namespace slim::formats {

/// The longest line, except in the formats that give each vertex a line.
inline constexpr size_t kMaxLineBytes = kMiB;
/// Fields after this many are passed over.
inline constexpr size_t kMostFields = 4096;

inline constexpr std::string_view kNoBreakSpace = "\xc2\xa0";

/// As a delimiter: any run of spaces and tabs.
inline constexpr char kBlanks = ' ';

constexpr bool is_blank(char c) { return c == ' ' || c == '\t'; }
constexpr bool is_line_end(char c) { return c == '\n' || c == '\r'; }
constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }

std::string_view trim(std::string_view text);
/// Whether the line begins with '#' or '%', and not because a spreadsheet put "#N/A" for an id.
bool begins_comment(std::string_view line);
/// Takes the first line off `text`, and returns it without its end.
std::string_view take_line(std::string_view& text);
std::vector<std::string_view> words_of(std::string_view line, size_t most = 64);
/// The line's words as whole numbers; empty unless they all are.
std::vector<u64> counts_of(std::string_view line, size_t most = 64);

struct Field {
  std::string_view text;  ///< Without the blanks and quotes around it.
  bool quoted = false;

  /// With doubled quotes undone.
  [[nodiscard]] std::string value() const;
};

/// A line or, if a quoted field has line breaks, several.
struct Record {
  std::vector<Field> fields;  ///< Those at the end that are empty are left out.
  std::string_view text;
  u64 lines = 0;
  bool open_quote = false;  ///< A quote is never closed; the record is then one line.
};

/// Takes the first record off `text`.
void take_record(std::string_view& text, char delimiter, Record& record);

/// A whole number from 0 to 2^64 - 1, also as "+7", "7.0" or "7e0".
std::optional<u64> parse_id(std::string_view text);
/// A number in the one way that it is written as an id: digits alone, with no zero before them.
std::optional<u64> parse_plain_number(std::string_view text);
/// Whether the text is written like a number, even one that is no id.
bool is_numeral(std::string_view text);

enum class Decimals {
  point,
  comma,
  either,
  point_grouped,  ///< 1,234.5
  comma_grouped,  ///< 1.234,5
};

/// A finite number; one too small for a double is 0.
std::optional<double> parse_weight(std::string_view text, Decimals decimals = Decimals::point);

/// Which words stand for a missing value when they are not in quotes.
enum class Missing {
  none,
  certain,  ///< \N and NULL, as databases write them.
  usual,    ///< Also null, NaN, N/A and the like.
  any,      ///< Also NA, which is a name among the codes of countries.
};

bool is_missing(const Field& field, Missing words);
/// Words that are missing values among numbers, and may be either among names.
inline bool may_be_missing(std::string_view text) {
  return text == "None" || text == "nan" || text == "Null";
}

/// Whether a spreadsheet would run this text, less any leading apostrophes, as a formula.
bool is_formula(std::string_view text);

}  // namespace slim::formats
