#include "formats/text/cutting.hpp"

#include <algorithm>

#include "formats/stream/encoding.hpp"
#include "formats/text/table_sample.hpp"

namespace slim::formats {
namespace {

/// Whether the test holds for the rows, a header and a few bad lines aside.
template <typename Test>
bool nearly_all(SampleRows rows, Test test) {
  const auto count = static_cast<size_t>(std::ranges::count_if(rows, test));
  return 2 * count >= rows.size() && count > 0 && count + 1 + rows.size() / 10 >= rows.size();
}

bool has_two_fields(const SampleRow& row) { return !row.at(0).empty() && !row.at(1).empty(); }
bool has_two_numbers(const SampleRow& row) {
  return is_numeral(row.at(0)) && is_numeral(row.at(1));
}

bool is_dictionary(std::string_view text) {
  return text == "{}" ||
         ((text.starts_with("{'") || text.starts_with("{\"")) && text.ends_with('}'));
}

/// Rows such as "(1, 2)" and "['a', 'b']".
std::optional<Cutting> as_tuples(std::string_view text) {
  if (text.find_first_of(")]}") == std::string_view::npos) return std::nullopt;
  for (const char delimiter : {',', kBlanks}) {
    Cutting cutting{delimiter, {.wrapped = true}};
    const std::vector<SampleRow> rows = sample_rows(text, delimiter, cutting.punctuation);
    if (!nearly_all(rows, has_two_fields)) continue;
    cutting.punctuation.dictionary =
        nearly_all(rows, [](const SampleRow& row) { return is_dictionary(row.at(2)); });
    return cutting;
  }
  return std::nullopt;
}

/// NetworkX's rows, which end in a dictionary, and whose ids may be tuples.
std::optional<Cutting> as_groups(std::string_view text, std::optional<char> given) {
  if (text.find_first_of("({") == std::string_view::npos) return std::nullopt;
  const auto is_tuple = [](const Field& field) {
    return !field.quoted && field.text.starts_with('(') && field.text.ends_with(')') &&
           field.text.find(',') != std::string_view::npos;
  };
  for (const char delimiter : given ? std::string(1, *given) : "\t;,| ") {
    Cutting cutting{delimiter, {.grouped = true}};
    const std::vector<SampleRow> rows = sample_rows(text, delimiter, cutting.punctuation);
    // Under a header, it is one more column.
    cutting.punctuation.dictionary =
        !rows.empty() && is_dictionary(rows[0].fields.back().text) &&
        nearly_all(rows, [&](const SampleRow& row) {
          const Field& last = row.fields.back();
          return (row.fields.size() == 3 || (row.fields.size() > 3 && delimiter == kBlanks)) &&
                 !last.quoted && is_dictionary(last.text);
        });
    if (cutting.punctuation.dictionary || nearly_all(rows, [&](const SampleRow& row) {
          return row.fields.size() >= 2 && is_tuple(row.fields[0]) && is_tuple(row.fields[1]);
        })) {
      return cutting;
    }
  }
  return std::nullopt;
}

/// Blanks also separate fields, if the ids are single words and more follows: "a -> b 3".
Cutting with_separator(std::string_view text, const std::string& separator) {
  Cutting cutting{kNoDelimiter, {separator}};
  const std::vector<SampleRow> rows = sample_rows(text, kNoDelimiter, cutting.punctuation);
  if (nearly_all(rows, [](const SampleRow& row) {
        const auto words = words_of(row.at(1), 3);
        return row.fields.size() == 2 && words_of(row.at(0), 2).size() == 1 && words.size() > 1 &&
               is_numeral(words[1]);
      })) {
    cutting.delimiter = kBlanks;
  }
  return cutting;
}

/// "std::map,std::set" and "fe80::1 fe80::2" have a separator in their names, so the one-character
/// delimiter is kept unless it fails, or the separator gives numbers.
std::optional<Cutting> as_separated(std::string_view text, char delimiter) {
  const std::vector<SampleRow> plain = sample_rows(text, delimiter);
  if (nearly_all(plain, has_two_numbers)) return std::nullopt;
  for (const std::string separator : {":::", "::", "|||", "||", "<->", "-->", "->", "=>", "--",
                                      "<SEP>", "~|~", ";;", "@@", "##"}) {
    if (text.find(separator) == std::string_view::npos) continue;
    const Cutting cutting = with_separator(text, separator);
    const std::vector<SampleRow> rows = sample_rows(text, cutting.delimiter, cutting.punctuation);
    if (!nearly_all(rows, has_two_fields)) continue;
    const bool sign_fails =
        std::ranges::count_if(plain, has_two_fields) + 1 + std::ssize(plain) / 10 <
            std::ranges::count_if(rows, has_two_fields) ||
        !nearly_all(plain, has_two_fields);
    const bool in_names = nearly_all(plain, [&](const SampleRow& row) {
      return row.at(1) != separator && (delimiter != kBlanks || row.fields.size() == 2 ||
                                        (row.at(0).find(separator) != std::string_view::npos &&
                                         row.at(1).find(separator) != std::string_view::npos));
    });
    if (sign_fails || !in_names || nearly_all(rows, has_two_numbers)) return cutting;
  }
  return std::nullopt;
}

/// Whether the rows have plain spaces between their fields, and no-break ones only as in "1 200.5".
bool groups_digits(std::string_view text) {
  bool some = false;
  for (const SampleRow& row : sample_rows(text, kBlanks)) {
    const size_t at = row.text.find(kNoBreakSpace);
    if (at == std::string_view::npos) continue;
    const std::string_view after = row.text.substr(at + kNoBreakSpace.size());
    const size_t digits = std::min(after.find_first_not_of("0123456789"), after.size());
    if (!has_two_numbers(row) || !is_digit(row.text[at - 1]) || digits != 3) return false;
    some = true;
  }
  return some;
}

}  // namespace

Cutting guess_cutting(std::string_view text, std::optional<char> delimiter,
                      const std::string& separator, bool any_names) {
  if (!separator.empty()) return with_separator(text, separator);
  if (any_names) return {delimiter.value_or('\t')};
  if (delimiter.value_or(',') == ',') {
    if (const auto cutting = as_tuples(text)) return *cutting;
  }
  if (const auto cutting = as_groups(text, delimiter)) return *cutting;
  if (delimiter) return {*delimiter};
  const char sign = guess_delimiter(text);
  return as_separated(text, sign).value_or(Cutting{sign});
}

bool has_no_break_separators(std::string_view text) {
  if (std::ranges::all_of(text, [](char c) { return static_cast<u8>(c) < 0x80; })) return false;
  std::string plain;
  append_with_plain_spaces(plain, text, true);
  if (plain == text || text.starts_with('<') || text.starts_with('*')) return false;
  const std::vector<SampleRow> before = sample_rows(text, guess_delimiter(text));
  const char delimiter = guess_delimiter(plain);
  const std::vector<SampleRow> after = sample_rows(plain, delimiter);
  // Numeric ids contain no no-break space, so it is then a blank, in banners and comments too.
  const auto numeric = static_cast<size_t>(std::ranges::count_if(after, [](const SampleRow& row) {
    return has_two_numbers(row) ||
           (row.at(0).size() == 1 && is_numeral(row.at(1)) && is_numeral(row.at(2)));
  }));
  if (2 * numeric > after.size()) {
    return delimiter == kBlanks ? !groups_digits(text)
                                : std::ranges::count_if(before, has_two_numbers) <
                                      std::ranges::count_if(after, has_two_numbers);
  }
  return std::ranges::count_if(after, has_two_fields) >
             std::ranges::count_if(before, has_two_fields) &&
         nearly_all(after, has_two_fields) && usual_width(after) <= 3;
}

}  // namespace slim::formats
