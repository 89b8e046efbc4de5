#include "jobs/filter/vertex_layout.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "formats/text/column_names.hpp"
#include "formats/text/table_sample.hpp"

namespace slim::formats {
namespace {

std::vector<SampleRow> first_vertex_rows(std::string_view text, const RowSyntax& syntax) {
  constexpr size_t kMostRows = 200;
  std::vector<SampleRow> rows;
  Record record;
  for (u64 line = 0; !text.empty() && rows.size() < kMostRows; line += record.lines) {
    take_vertex_row(text, syntax, record);
    if (!record.fields.empty()) rows.push_back({record.fields, record.text, line});
  }
  return rows;
}

/// The delimiter that cuts the most rows, and best so that they begin with a number.
RowSyntax guess_vertex_syntax(std::string_view sample, const WantedVertices& wanted) {
  const ImportOptions& import = wanted.import;
  const auto syntax_of = [&](char delimiter, const std::string& separator) {
    return RowSyntax{.delimiter = delimiter, .punctuation = {separator}, .named = !wanted.numbers};
  };
  if (!import.separator.empty()) return syntax_of(kNoDelimiter, import.separator);
  if (import.delimiter) return syntax_of(*import.delimiter, "");
  RowSyntax best = syntax_of(kBlanks, "");
  size_t best_score = 0;
  for (const char delimiter : {'\t', ',', ';', '|', kNoDelimiter, kBlanks}) {
    const RowSyntax syntax = syntax_of(delimiter, delimiter == kNoDelimiter ? "::" : "");
    const std::vector<SampleRow> rows = first_vertex_rows(sample, syntax);
    size_t cut = 0;
    size_t numbered = 0;
    for (const SampleRow& row : rows) {
      // Empty fields at the end are not counted, but their delimiters show.
      const bool is_cut = row.fields.size() > 1 || row.text.ends_with(delimiter);
      cut += is_cut ? 1 : 0;
      numbered += is_cut && wanted.numbers && is_numeral(row.at(0)) ? 1 : 0;
    }
    // Names and titles have blanks in them, so those must do far better than a sign.
    const size_t score = (cut + numbered) * (delimiter == kBlanks ? 2 : 3);
    if (2 * cut < rows.size() || score <= best_score) continue;
    best = syntax;
    best_score = score;
  }
  return best;
}

/// Whether the first row has the name of the ids' column, and that is no value of the rows below.
bool names_id_column(SampleRows rows, const std::string& given, int least_likelihood) {
  const SampleRow& row = rows[0];
  if (!given.empty() && !parse_count(given)) return find_column(row.fields, given).has_value();
  for (size_t column = 0; column < row.fields.size(); ++column) {
    const auto repeats = [&](const SampleRow& other) {
      return other.at(column) == row.at(column) && other.text != row.text;
    };
    if (id_likelihood(row.at(column)) >= least_likelihood && std::ranges::none_of(rows, repeats))
      return true;
  }
  return false;
}

/// Whether the first row has words where the others have numbers, or is otherwise like a header.
bool differs_from_rows(SampleRows rows) {
  const SampleRow& row = rows[0];
  if (row.at(0).empty()) return true;
  if (std::ranges::any_of(row.fields, [](const Field& field) { return is_numeral(field.text); }))
    return !is_numeral(row.at(0)) && mostly_numerals(rows.subspan(1), 0);
  for (size_t column = 0; column < row.fields.size(); ++column) {
    const Field& field = row.fields[column];
    if (field.text.empty() || is_missing(field, Missing::any) || may_be_missing(field.text))
      continue;
    if (mostly_numerals(rows.subspan(1), column)) return true;
  }
  return rows.size() > 1 && has_header_words(row.fields) && !has_header_words(rows[1].fields);
}

/// The header's place among the rows; those above it are a title.
std::optional<size_t> find_vertex_header(SampleRows rows, const WantedVertices& wanted) {
  constexpr size_t kMostTitles = 10;
  if (rows.empty() || wanted.import.header == false) return std::nullopt;
  const std::string& given = wanted.options.id_column;
  const size_t width = usual_width(rows);
  // A title is narrower than the table, or has a word where the ids are numbers.
  const auto may_be_title = [&](const SampleRow& row) {
    return !is_numeral(row.at(0)) && (row.fields.size() < width || mostly_numerals(rows, 0));
  };
  for (size_t row = 0; row < std::min(rows.size(), kMostTitles); ++row) {
    const SampleRows rest = rows.subspan(row);
    const bool wide = rest[0].fields.size() >= width;
    if (!is_numeral(rest[0].at(0)) &&
        (names_id_column(rest, given, kPlainIdName) || (wide && differs_from_rows(rest)) ||
         (wide && rest[0].fields.size() > 1 && names_id_column(rest, given, 1)))) {
      // A row that groups the columns may stand above the one that names them.
      const SampleRows below = rest.subspan(1);
      const bool grouping = !names_id_column(rest, given, 1) && !below.empty() &&
                            names_id_column(below, given, kPlainIdName) && differs_from_rows(below);
      return grouping ? row + 1 : row;
    }
    if (!may_be_title(rest[0])) break;
  }
  const bool by_name = !given.empty() && !parse_count(given);
  if (wanted.import.header || by_name || differs_from_rows(rows)) return 0;
  return std::nullopt;
}

}  // namespace

void take_vertex_row(std::string_view& text, const RowSyntax& syntax, Record& record) {
  if (!syntax.is_comment(text)) {
    take_record(text, syntax.delimiter, syntax.punctuation, record);
    if (record.text == "\x1a") record.fields.clear();
    return;
  }
  record.fields.clear();
  record.lines = 1;
  record.open_quote = false;
  record.text = take_line(text);
}

VertexLayout guess_vertex_layout(std::string_view sample, const WantedVertices& wanted) {
  VertexLayout layout;
  layout.syntax = guess_vertex_syntax(sample, wanted);
  const std::vector<SampleRow> rows = first_vertex_rows(sample, layout.syntax);
  if (rows.empty()) return layout;
  const std::optional<size_t> header = find_vertex_header(rows, wanted);
  const SampleRow& first = rows[header.value_or(0)];
  std::string_view rest = sample.substr(static_cast<size_t>(first.text.data() - sample.data()));
  layout.head_lines = first.line;
  if (header) {
    Record record;
    take_vertex_row(rest, layout.syntax, record);
    layout.head_lines += record.lines;
    for (const Field& field : first.fields) layout.header.push_back(field.value());
  } else if (!wanted.import.header &&
             std::ranges::none_of(first.text, [](char c) { return is_digit(c); })) {
    layout.doubt = first.text;
  }
  layout.head_bytes = sample.size() - rest.size();
  return layout;
}

}  // namespace slim::formats
