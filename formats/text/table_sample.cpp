#include "formats/text/table_sample.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "formats/text/column_names.hpp"

namespace slim::formats {
namespace {

template <typename Test>
size_t count_rows(SampleRows rows, Test test) {
  return static_cast<size_t>(std::count_if(rows.begin(), rows.end(), test));
}

}  // namespace

std::vector<SampleRow> sample_rows(std::string_view text, char delimiter,
                                   const Punctuation& punctuation) {
  std::vector<SampleRow> rows;
  Record record;
  for (u64 line = 0; !text.empty() && rows.size() < kMostSampleRows; line += record.lines) {
    std::string_view rest = text;
    const std::string_view first = trim(take_line(rest));
    if (begins_comment(first) || first == "\x1a") {
      text = rest;
      record.lines = 1;
      continue;
    }
    take_record(text, delimiter, punctuation, record);
    // A trailing comment is not a column.
    for (size_t i = 2; i < record.fields.size(); ++i) {
      if (delimiter == kBlanks && record.fields[i].text.starts_with('#')) record.fields.resize(i);
    }
    if (!record.fields.empty()) rows.push_back({record.fields, record.text, line});
  }
  return rows;
}

char guess_delimiter(std::string_view text) {
  char best = kBlanks;
  int best_grade = 0;
  for (const char delimiter : {'\t', ';', ',', '|', kBlanks}) {
    if (delimiter != kBlanks && text.find(delimiter) == std::string_view::npos) continue;
    const std::vector<SampleRow> rows = sample_rows(text, delimiter);
    const size_t split =
        count_rows(rows, [](const SampleRow& row) { return row.fields.size() > 1; });
    const size_t numeric = count_rows(
        rows, [](const SampleRow& row) { return is_numeral(row.at(0)) && is_numeral(row.at(1)); });
    // Numbers may be set off by tabs on one line and by spaces on the next.
    const bool mixed = delimiter == '\t' && count_rows(rows, [](const SampleRow& row) {
                                              const auto words = words_of(row.at(0), 2);
                                              return words.size() == 2 && is_numeral(words[0]) &&
                                                     is_numeral(words[1]);
                                            }) > 0;
    const bool headed = split > 0 && recognise_columns(rows[0].fields).ends;
    const int grade = mixed || split == 0                 ? 0
                      : headed && 2 * split > rows.size() ? 4
                      : 2 * numeric >= rows.size()        ? 3
                      : 2 * split >= rows.size()          ? 2
                                                          : 1;
    if (grade > best_grade) {
      best = delimiter;
      best_grade = grade;
    }
  }
  return best;
}

size_t usual_width(SampleRows rows) {
  std::map<size_t, size_t> counts;
  size_t usual = 0;
  for (const SampleRow& row : rows) {
    const size_t count = ++counts[row.fields.size()];
    if (count >= counts[usual]) usual = row.fields.size();
  }
  return usual;
}

bool mostly_numerals(SampleRows rows, size_t column) {
  return 2 * count_rows(rows, [&](const SampleRow& row) { return is_numeral(row.at(column)); }) >
         rows.size();
}

bool has_leading_zero(std::string_view id) {
  return id.size() > 1 && id[0] == '0' && is_digit(id[1]);
}

bool look_like_names(SampleRows rows, size_t source, size_t target) {
  std::set<std::string_view> words;
  size_t ids = 0;
  size_t word_count = 0;
  bool recurs = false;
  bool padded = false;
  bool in_first_row = false;
  for (const SampleRow& row : rows) {
    if (row.at(source).empty() || row.at(target).empty()) continue;
    for (const std::string_view id : {row.at(source), row.at(target)}) {
      if (is_missing({id}, Missing::any) || may_be_missing(id)) continue;
      ++ids;
      padded |= has_leading_zero(id);
      if (is_numeral(id)) continue;
      ++word_count;
      in_first_row |= ids <= 2;
      recurs |= !words.insert(id).second && row.at(source) != row.at(target);
    }
  }
  if (word_count == 0) return false;
  return padded || words.size() >= 16 || (recurs && 5 * word_count >= ids) ||
         2 * word_count + (in_first_row ? 1 : 0) > ids;
}

Missing guess_missing(SampleRows rows, size_t source, size_t target) {
  const auto is_code = [](const Field& field) {
    return !field.quoted && field.text.size() <= 4 && field.text != "NA" &&
           std::ranges::all_of(field.text, [](char c) { return c >= 'A' && c <= 'Z'; });
  };
  const size_t with_codes = count_rows(rows, [&](const SampleRow& row) {
    return row.fields.size() > std::max(source, target) &&
           (is_code(row.fields[source]) || is_code(row.fields[target]));
  });
  return 4 * with_codes > rows.size() ? Missing::usual : Missing::any;
}

Decimals guess_decimals(SampleRows rows, size_t column, char delimiter) {
  const auto any = [&](auto test) {
    return count_rows(rows, [&](const SampleRow& row) { return test(row.at(column)); }) > 0;
  };
  // "1,234" and "1.234" could each be over a thousand; "0,125" and "1,5" could not.
  const auto only_decimal = [](std::string_view text, char mark) {
    const size_t at = text.find(mark);
    if (at == std::string_view::npos || !parse_weight(text, Decimals::either)) return false;
    return text.size() != at + 4 || at == 0 || at > 4 || text.starts_with('0') ||
           text.starts_with("-0");
  };
  const bool points = any([&](std::string_view text) { return only_decimal(text, '.'); });
  const bool commas = any([&](std::string_view text) {
    return delimiter == ';' && !points ? text.find(',') != std::string_view::npos
                                       : only_decimal(text, ',');
  });
  if (commas) return points ? Decimals::either : Decimals::comma;
  return delimiter == ';' && !points ? Decimals::either : Decimals::point;
}

}  // namespace slim::formats
