#include "formats/text/table_head.hpp"

#include <algorithm>
#include <map>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "formats/text/column_values.hpp"

namespace slim::formats {
namespace {

/// A header is looked for among this many rows; those above it are a title.
constexpr size_t kMostTitleRows = 10;

using IdCounts = std::map<std::string_view, size_t>;

bool has_digit(std::string_view text) { return std::any_of(text.begin(), text.end(), is_digit); }

class HeadFinder {
 public:
  HeadFinder(const Input& input, const ImportOptions& options, SampleRows rows,
             const HeadHints& hints)
      : input_(input), options_(options), hints_(hints), ends_(hints.ends), head_{rows} {}

  TableHead find() {
    find_header();
    return std::move(head_);
  }

 private:
  [[nodiscard]] u64 line_of(const SampleRow& row) const { return input_.line + row.line; }
  void note(std::string text) { head_.notices.push_back(std::move(text)); }

  void skip_rows(size_t count) {
    if (count == 0) return;
    const SampleRow& last = rows_[count - 1];
    head_.lines = last.line;
    for (std::string_view text = last.text; !text.empty(); take_line(text)) ++head_.lines;
    rows_ = rows_.subspan(count);
  }

  void skip_title(size_t count) {
    if (count == 0) return;
    note(fmt::format("skipped the title {}{}", quote(rows_[0].text),
                     count == 1 ? "" : fmt::format(" and {} more lines", count - 1)));
    skip_rows(count);
  }

  void take_header(size_t row) {
    skip_title(row);
    head_.header = &rows_[0];
    skip_rows(1);
  }

  [[nodiscard]] bool names_the_columns(const SampleRow& row) const {
    if (row.text == hints_.earlier) return true;
    for (const std::string* name :
         {&options_.source_column, &options_.target_column, &options_.weight_column}) {
      if (!name->empty() && !parse_count(*name)) return find_column(row.fields, *name).has_value();
    }
    return recognise_columns(row.fields).ends.has_value();
  }

  [[nodiscard]] bool has_numeric_id(const SampleRow& row) const {
    return is_numeral(row.at(ends_.source)) || is_numeral(row.at(ends_.target));
  }

  /// How often each id occurs in the rows, less repeats of the first row.
  [[nodiscard]] IdCounts count_ids(SampleRows rows) const {
    IdCounts counts;
    for (const SampleRow& row : rows) {
      if (row.text == rows[0].text && &row != rows.data()) continue;
      ++counts[row.at(ends_.source)];
      ++counts[row.at(ends_.target)];
    }
    return counts;
  }

  /// Whether one of the row's ids is also in another row.
  [[nodiscard]] bool recurs(const SampleRow& row, const IdCounts& counts) const {
    const auto is_repeated = [&](size_t column) {
      const auto found = counts.find(row.at(column));
      return !row.at(column).empty() && found != counts.end() && found->second > 1;
    };
    return is_repeated(ends_.source) || is_repeated(ends_.target);
  }

  [[noreturn]] void fail_doubt(const SampleRow& row) const {
    fail_line(
        input_, line_of(row),
        quote(row.text) + " may be a header or an edge; say which with --header or --no-header");
  }

  void find_header() {
    if (rows_.empty() || options_.header == false || (hints_.stated_names && !options_.header))
      return;
    for (size_t row = 0; row < std::min(rows_.size(), kMostTitleRows); ++row) {
      if (!names_the_columns(rows_[row])) continue;
      if (options_.header) return take_header(row);
      if (is_in_series(row) || !is_title(row)) break;
      if (!recurs(rows_[row], count_ids(rows_.subspan(row)))) return take_header(row);
      if (hints_.delimiter == kBlanks) fail_doubt(rows_[row]);
      return guess_header(row);
    }
    if (options_.header) {
      size_t row = 0;
      while (row + 1 < rows_.size() && rows_[row].fields.size() == 1) ++row;
      // A lone number above the edges is all the header that there is.
      return take_header(row > 0 && is_numeral(rows_[row - 1].at(0)) ? row - 1 : row);
    }
    if (hints_.captioned) return;
    if (is_numbered_header()) return guess_header(0);
    if (!take_size_line()) find_unknown_header(usual_width(rows_));
  }

  /// "node1 node2" is an edge if "node3" is a vertex.
  [[nodiscard]] bool is_in_series(size_t row) const {
    const std::string_view source = rows_[row].at(ends_.source);
    const std::string_view stem = source.substr(0, source.size() - 1);
    if (stem.empty() || !rows_[row].at(ends_.target).starts_with(stem)) return false;
    return std::any_of(rows_.begin(), rows_.end(), [&](const SampleRow& other) {
      return other.text != rows_[row].text && other.at(ends_.source).starts_with(stem);
    });
  }

  /// Whether the top `count` rows can be a title: not the table's width, or few and sharing no id.
  [[nodiscard]] bool is_title(size_t count) const {
    const size_t width = usual_width(rows_);
    const IdCounts below = count_ids(rows_.subspan(count));
    const auto like_data = [&](const SampleRow& row) {
      return row.fields.size() == width &&
             (count > 3 || is_numeral(row.at(ends_.source)) ||
              below.contains(row.at(ends_.source)) || below.contains(row.at(ends_.target)));
    };
    const SampleRows above = rows_.first(count);
    return std::none_of(above.begin(), above.end(), like_data);
  }

  /// pandas calls nameless columns 0, 1, ..., and leaves the name of its index empty.
  [[nodiscard]] bool is_numbered_header() const {
    const SampleRow& row = rows_[0];
    const size_t first = row.at(0).empty() ? 1 : 0;
    if (row.fields.size() < first + 2 || rows_.size() < 2 || hints_.delimiter == kBlanks)
      return false;
    for (size_t i = first; i < row.fields.size(); ++i) {
      if (row.at(i) != std::to_string(i - first)) return false;
    }
    return first == 1 || std::ranges::none_of(rows_.subspan(1), [&](const SampleRow& other) {
             return has_numeric_id(other);
           });
  }

  bool take_size_line() {
    const std::optional<SizeLine> size = find_size_line(rows_, hints_.whole);
    if (!size) return false;
    const SampleRow& row = rows_[0];
    if (size->rectangular && !options_.bipartite) {
      fail_line(input_, line_of(row),
                quote(row.text) +
                    " may be the size line of a rectangular matrix; --bipartite "
                    "reads that, and --no-header reads the line as an edge");
    }
    if (size->doubtful) {
      fail_line(input_, line_of(row),
                quote(row.text) +
                    " may be a size line or an edge; --header skips it, and "
                    "--no-header reads it as an edge");
    }
    note(fmt::format("took the first line{}, {}, for the {}", size->rows > 1 ? "s" : "",
                     quote(row.text),
                     size->matrix   ? "numbers of rows, columns and entries, as in Matrix Market "
                                      "without its banner"
                     : !size->edges ? "number of vertices"
                     : !size->vertices ? "number of edges"
                                       : "numbers of vertices and edges"));
    head_.size = size;
    skip_rows(size->rows);
    return true;
  }

  /// "drug1,drug2" is a header above "aspirin,warfarin", but "BRCA1,BRCA2" is an edge.
  [[nodiscard]] bool has_paired_names(const SampleRow& row) const {
    const std::vector<Ends> pairs = paired_columns(row.fields);
    if (pairs.empty() || is_in_series(0)) return false;
    const std::string_view name = row.at(pairs[0].source);
    const auto letters = std::ranges::count_if(name, [](char c) { return c >= 'a' && c <= 'z'; });
    if (letters < 3 || name == row.at(pairs[0].target)) return false;
    return !has_digit(name) || std::ranges::none_of(rows_.subspan(1), [&](const SampleRow& other) {
      const std::string_view id = other.at(pairs[0].source);
      return id.ends_with(name.back()) && id.size() > 1 && !is_digit(id[id.size() - 2]);
    });
  }

  /// A header of unknown words is recognised by differing from the rows below it.
  void find_unknown_header(size_t width) {
    // A later part of a list of names has the first part's header, or none.
    const bool later_names = hints_.later_names;
    size_t words = 0;
    while (words < rows_.size() && !has_numeric_id(rows_[words])) ++words;
    if (words > 0 && words < rows_.size() && words <= kMostTitleRows && options_.named != true &&
        !later_names && !look_like_names(rows_.subspan(words), ends_.source, ends_.target) &&
        (words == 1 || 2 * words <= rows_.size() || rows_[0].fields.size() != width)) {
      return rows_[words - 1].fields.size() < 2 ? skip_title(words) : guess_header(words - 1);
    }
    size_t titles = 0;
    while (titles + 1 < rows_.size() && titles < kMostTitleRows && width > 1 &&
           rows_[titles].fields.size() == 1 && rows_[titles].at(0).find(' ') != std::string::npos) {
      ++titles;
    }
    skip_title(titles);
    const SampleRow& row = rows_[0];
    const SampleRows rest = rows_.subspan(1);
    if (rest.empty() || has_numeric_id(row) || row.fields.size() < 2) return;
    const IdCounts counts = count_ids(rows_);
    if (later_names) return;
    if (row.at(0).empty() && width > 2 && !rest[0].at(0).empty()) return guess_header(0);
    if (recurs(row, counts)) return;
    for (size_t column = 0; column < row.fields.size(); ++column) {
      if (is_numeral(row.at(column))) return;
      if (mostly_numerals(rest, column) ||
          (is_date(rest[0].at(column)) && !has_digit(row.at(column)))) {
        return guess_header(0);
      }
    }
    if (has_header_words(row.fields) ? !has_header_words(rest[0].fields) && !is_in_series(0)
                                     : has_paired_names(row)) {
      return guess_header(0);
    }
    if (has_digit(row.text)) return;
    const auto is_letter = [](const Field& field) { return field.text.size() == 1; };
    if (rest.size() >= 2 && std::ranges::all_of(row.fields, is_letter) &&
        std::ranges::none_of(rest, [&](const SampleRow& other) {
          return std::ranges::any_of(other.fields, is_letter);
        })) {
      return guess_header(0);
    }
    const auto all = [&](auto test) {
      return rest.size() > 1 && std::all_of(rest.begin(), rest.end(), test);
    };
    if (rest.size() >= 20 && all([&](const SampleRow& other) {
          return has_digit(other.at(ends_.source)) && has_digit(other.at(ends_.target));
        })) {
      return guess_header(0);
    }
    if (hints_.delimiter != kBlanks &&
        all([&](const SampleRow& other) { return recurs(other, counts); }))
      fail_doubt(row);
    note(fmt::format("read the first row, {}, as an edge; use --header if it names the columns",
                     quote(row.text)));
  }

  void guess_header(size_t row) {
    take_header(row);
    note(fmt::format("took {} for a header; use --no-header if it is an edge",
                     quote(head_.header->text)));
  }

  const Input& input_;
  const ImportOptions& options_;
  const HeadHints& hints_;
  Ends ends_;
  TableHead head_;
  SampleRows& rows_ = head_.rows;  ///< Those that are data, as far as is known.
};

}  // namespace

TableHead find_head(const Input& input, const ImportOptions& options, SampleRows rows,
                    const HeadHints& hints) {
  return HeadFinder(input, options, rows, hints).find();
}

}  // namespace slim::formats
