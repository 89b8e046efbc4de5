#include "formats/text/fields.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "base/text.hpp"

namespace slim::formats {
namespace {

size_t line_length(std::string_view text) {
  return static_cast<size_t>(std::find_if(text.begin(), text.end(), is_line_end) - text.begin());
}

/// The place of the quote that closes the one at `open`.
size_t closing_quote(std::string_view text, size_t open) {
  size_t at = text.find('"', open + 1);
  while (at != std::string_view::npos && text.substr(at + 1).starts_with('"'))
    at = text.find('"', at + 2);
  return at;
}

std::string_view without_plus(std::string_view text) {
  return text.starts_with('+') && !text.starts_with("+-") ? text.substr(1) : text;
}

std::optional<double> parse_finite(std::string_view text) {
  if (const auto number = parse_real(text)) return number;
  const size_t exponent = std::min(text.find("e-"), text.find("E-"));
  if (exponent == std::string_view::npos || text.find_first_of("eE") != exponent ||
      !parse_real(text.substr(0, exponent)) || !parse_count(text.substr(exponent + 2))) {
    return std::nullopt;
  }
  return 0;
}

}  // namespace

std::string_view trim(std::string_view text) {
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
  return text;
}

bool begins_comment(std::string_view line) {
  if (!line.starts_with('#')) return line.starts_with('%');
  constexpr std::array kErrors{"#N/A", "#REF!", "#DIV/0!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!"};
  return std::none_of(kErrors.begin(), kErrors.end(),
                      [&](const char* error) { return line.starts_with(error); });
}

std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, line_length(text));
  text.remove_prefix(line.size());
  if (!text.empty()) text.remove_prefix(text.starts_with("\r\n") ? 2 : 1);
  return line;
}

std::vector<std::string_view> words_of(std::string_view line, size_t most) {
  std::vector<std::string_view> words;
  for (line = trim(line); !line.empty() && words.size() < most;) {
    words.emplace_back(line.begin(), std::find_if(line.begin(), line.end(), is_blank));
    line = trim(line.substr(words.back().size()));
  }
  return words;
}

std::vector<u64> counts_of(std::string_view line, size_t most) {
  std::vector<u64> counts;
  for (const std::string_view word : words_of(line, most)) {
    const auto count = parse_count(word);
    if (!count) return {};
    counts.push_back(*count);
  }
  return counts;
}

std::string Field::value() const {
  std::string out;
  for (size_t i = 0; i < text.size(); i += quoted && text[i] == '"' ? 2 : 1) out += text[i];
  return out;
}

void take_record(std::string_view& text, char delimiter, Record& record) {
  record.fields.clear();
  record.lines = 1;
  record.open_quote = false;
  const auto is_padding = [&](char c) {
    return is_blank(c) && (delimiter == kBlanks || c != delimiter);
  };
  const auto ends_field = [&](size_t at) {
    return at == text.size() || text[at] == delimiter || is_line_end(text[at]) ||
           (delimiter == kBlanks && text[at] == '\t');
  };
  size_t at = 0;
  for (;; ++at) {
    while (at < text.size() && is_padding(text[at])) ++at;
    const size_t begin = at;
    Field field;
    if (at < text.size() && text[at] == '"') {
      const size_t close =
          closing_quote(delimiter == kBlanks ? text.substr(0, line_length(text)) : text, at);
      size_t after = close + 1;
      if (close == std::string_view::npos) {
        record.open_quote = delimiter != kBlanks;
      } else {
        while (!ends_field(after) && is_padding(text[after])) ++after;
        // With more text after the closing quote, the quotes are part of the field.
        if (ends_field(after)) field = {text.substr(begin + 1, close - begin - 1), true};
      }
      if (field.quoted) {
        at = after;
        std::string_view inside = text.substr(begin, close + 1 - begin);
        for (take_line(inside); !inside.empty(); take_line(inside)) ++record.lines;
      }
    }
    if (!field.quoted) {
      while (!ends_field(at)) ++at;
      field.text = trim(text.substr(begin, at - begin));
    }
    if (record.fields.size() < kMostFields) record.fields.push_back(field);
    if (at == text.size() || is_line_end(text[at])) break;
  }
  while (!record.fields.empty() && record.fields.back().text.empty()) record.fields.pop_back();
  record.text = text.substr(0, at);
  text.remove_prefix(at);
  take_line(text);
}

std::optional<u64> parse_id(std::string_view text) {
  text = without_plus(trim(text));
  if (const auto id = parse_count(text)) return id;
  const auto real = parse_real(text);
  if (!real || std::signbit(*real) || *real >= 0x1p53 || *real != std::floor(*real)) return {};
  return static_cast<u64>(*real);
}

std::optional<u64> parse_plain_number(std::string_view text) {
  return text.size() > 1 && text[0] == '0' ? std::nullopt : parse_count(text);
}

bool is_numeral(std::string_view text) {
  text = without_plus(trim(text));
  return !text.empty() && (std::all_of(text.begin(), text.end(), is_digit) || parse_finite(text));
}

std::optional<double> parse_weight(std::string_view text, Decimals decimals) {
  text = without_plus(trim(text));
  const size_t point = text.rfind('.');
  const size_t comma = text.rfind(',');
  if (point != std::string_view::npos && comma != std::string_view::npos &&
      decimals <= Decimals::either)
    decimals = point > comma ? Decimals::point_grouped : Decimals::comma_grouped;
  constexpr std::string_view kMinusSign = "\xe2\x88\x92";
  if (decimals == Decimals::point && !text.starts_with(kMinusSign)) return parse_finite(text);
  std::string plain(text);
  if (text.starts_with(kMinusSign)) plain.replace(0, kMinusSign.size(), "-");
  if (decimals == Decimals::comma && plain.find('.') != std::string::npos) return std::nullopt;
  if (decimals == Decimals::point_grouped || decimals == Decimals::comma_grouped) {
    const char mark = decimals == Decimals::point_grouped ? ',' : '.';
    for (size_t at = plain.find(mark); at != std::string::npos; at = plain.find(mark)) {
      const size_t end = std::min(plain.find_first_not_of("0123456789", at + 1), plain.size());
      if (end != at + 4) return std::nullopt;
      plain.erase(at, 1);
    }
  }
  if (decimals != Decimals::point) std::replace(plain.begin(), plain.end(), ',', '.');
  return parse_finite(plain);
}

bool is_missing(const Field& field, Missing words) {
  const std::string_view text = field.text;
  if (field.quoted || text.size() > 4 || words == Missing::none) return false;
  if (text == "\\N" || text == "NULL") return true;
  if (text == "NA") return words == Missing::any;
  return words != Missing::certain &&
         (text == "null" || text == "NaN" || text == "N/A" || text == "#N/A" || text == "<NA>");
}

bool is_formula(std::string_view text) {
  const size_t first = text.find_first_not_of('\'');
  return first != std::string_view::npos &&
         std::string_view("=+-@\t\r").find(text[first]) != std::string_view::npos;
}

}  // namespace slim::formats
