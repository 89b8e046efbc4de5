#include "formats/text/table_shape.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "base/text.hpp"
#include "formats/text/column_names.hpp"

namespace slim::formats {
namespace {

/// Empty unless all the fields are plain whole numbers.
std::vector<u64> whole_numbers(const SampleRow& row) {
  std::vector<u64> numbers;
  for (const Field& field : row.fields) {
    const auto number = parse_count(field.text);
    if (!number || field.quoted) return {};
    numbers.push_back(*number);
  }
  return numbers;
}

/// The rows below what may be a size line.
struct Body {
  Body(SampleRows rows, bool whole) : count(rows.size()), whole(whole), width(usual_width(rows)) {
    for (const SampleRow& row : rows) {
      const auto source = parse_id(row.at(0));
      const auto target = parse_id(row.at(1));
      numeric &= source && target;
      even &= row.fields.size() == width;
      most_source = std::max(most_source, source.value_or(0));
      most_target = std::max(most_target, target.value_or(0));
    }
  }

  [[nodiscard]] u64 most() const { return std::max(most_source, most_target); }
  [[nodiscard]] bool may_number(u64 edges) const { return whole ? count == edges : count <= edges; }

  u64 count;
  bool whole;
  size_t width;
  bool numeric = true;
  bool even = true;
  u64 most_source = 0;
  u64 most_target = 0;
};

std::optional<SizeLine> size_of_one_number(SampleRows rows, u64 number, bool whole) {
  const std::vector<u64> second = whole_numbers(rows[1]);
  const Body body(rows.subspan(second.size() == 1 ? 2 : 1), whole);
  if (!body.numeric || body.count == 0) return std::nullopt;
  if (second.size() == 1 && body.most() <= number) return SizeLine{2, number, second[0]};
  if (body.most() <= number && (!whole || body.most() + 1 >= number)) return SizeLine{1, number};
  if (whole && body.count == number) return SizeLine{.edges = number};
  return std::nullopt;
}

std::optional<SizeLine> size_of_two_numbers(SampleRows rows, u64 vertices, u64 edges, bool whole) {
  const Body body(rows.subspan(1), whole);
  SizeLine size{1, vertices, edges};
  if (!body.even || (body.numeric && body.width != 3 && body.most() > vertices))
    return std::nullopt;
  std::set<std::string_view> ids;
  for (const SampleRow& row : rows.subspan(1)) ids.insert({row.at(0), row.at(1)});
  if (ids.size() > vertices) return std::nullopt;
  if (!body.numeric) {
    const bool names = !std::ranges::any_of(ids, is_numeral);
    return names && body.width >= 2 && body.may_number(edges) ? std::optional(size) : std::nullopt;
  }
  if (body.width == 3) return size;
  if (!body.may_number(edges) || edges < 2) return std::nullopt;
  if (!whole) {
    // A list that is sorted downwards begins with its greatest ids too.
    const bool apart = edges > vertices + vertices / 100 || parse_id(rows[1].at(0)) < vertices / 2;
    return edges + 1 >= vertices && apart ? std::optional(size) : std::nullopt;
  }
  // As an edge, it would have an end that is in no other.
  size.doubtful = body.width == 2 && std::max(vertices, edges) <= body.most();
  return size.doubtful && edges < 3 ? std::nullopt : std::optional(size);
}

std::optional<SizeLine> size_of_matrix(SampleRows rows, const std::vector<u64>& numbers,
                                       bool whole) {
  const Body body(rows.subspan(1), whole);
  const u64 entries = numbers[2];
  if (!body.numeric || body.width > 3 || body.most_source > numbers[0] ||
      body.most_target > numbers[1] || entries / std::max<u64>(numbers[0], 1) > numbers[1]) {
    return std::nullopt;
  }
  SizeLine size{1, numbers[0], entries, true, numbers[0] != numbers[1]};
  if (size.rectangular) {
    const bool stands_out = body.width == 2 || body.count >= 3;
    return stands_out && body.may_number(entries) ? std::optional(size) : std::nullopt;
  }
  if (body.width == 2 && body.even) return size;
  if (body.may_number(entries)) return body.count >= 2 ? std::optional(size) : std::nullopt;
  size.doubtful = true;  // The file may have been cut.
  return body.count >= 10 && entries > body.count ? std::optional(size) : std::nullopt;
}

/// Whether the first row lists the names that the other rows begin with.
bool has_matrix_labels(SampleRows rows) {
  const size_t width = rows[1].fields.size();
  const std::vector<Field>& labels = rows[0].fields;
  if (width < 3 || labels.size() + 1 < width || labels.size() > width || rows.size() > width ||
      (rows.size() < width && width < 16)) {
    return false;
  }
  // Numbers could be edges, unless the corner is empty or a word.
  if (labels.size() == width && is_numeral(labels[0].text)) return false;
  const size_t first = labels.size() + 1 - width;
  for (size_t i = 1; i < rows.size(); ++i) {
    const std::string_view label = labels[first + i - 1].text;
    const std::string_view name = rows[i].at(0);
    const bool by_r =
        label.size() > 1 && (label[0] == 'V' || label[0] == 'X') && label.substr(1) == name;
    if ((label != name && !by_r) || !is_numeral(rows[i].at(width - 1))) return false;
  }
  return true;
}

/// A matrix of any shape, perhaps with labels, in which what would be the targets are mostly 0.
bool is_mostly_zeros(SampleRows rows) {
  const size_t width = usual_width(rows);
  if (width < 4 || rows.size() < 3) return false;
  size_t zeros = 0;
  size_t zero_targets = 0;
  bool bits = true;
  for (const SampleRow& row : rows) {
    for (size_t column = 1; column < width; ++column) {
      const auto value = parse_weight(row.at(column));
      if (!value) return false;
      bits &= *value == 0 || *value == 1;
      zeros += value == 0 ? 1 : 0;
      zero_targets += value == 0 && column == 1 ? 1 : 0;
    }
  }
  return (bits && !is_numeral(rows[0].at(0))) ||
         (width >= 8 && 2 * zeros > rows.size() * width && 2 * zero_targets > rows.size());
}

/// A regular graph's adjacency lists have one length; they are recognised by listing each other.
bool lists_each_other(SampleRows rows) {
  std::map<std::string_view, const SampleRow*> lists;
  for (const SampleRow& row : rows) {
    if (row.fields.size() < 3 || row.fields.size() > 64 || !lists.emplace(row.at(0), &row).second)
      return false;
  }
  size_t mutual = 0;
  for (const SampleRow& row : rows) {
    for (size_t i = 1; i < row.fields.size(); ++i) {
      const auto other = lists.find(row.at(i));
      if (other == lists.end()) continue;
      const std::vector<Field>& theirs = other->second->fields;
      if (other->second == &row || std::ranges::count(theirs, row.at(0), &Field::text) != 1)
        return false;
      mutual += i >= 2 ? 1 : 0;
    }
  }
  return mutual >= 4;
}

}  // namespace

std::optional<SizeLine> find_size_line(SampleRows rows, bool whole) {
  if (rows.size() < 2) return std::nullopt;
  const std::vector<u64> numbers = whole_numbers(rows[0]);
  if (numbers.size() == 1) return size_of_one_number(rows, numbers[0], whole);
  if (numbers.size() == 2) return size_of_two_numbers(rows, numbers[0], numbers[1], whole);
  if (numbers.size() == 3) return size_of_matrix(rows, numbers, whole);
  return std::nullopt;
}

bool is_dense_matrix(SampleRows rows) {
  if (rows.size() < 2) return false;
  if (has_matrix_labels(rows)) return true;
  if (recognise_columns(rows[0].fields).ends) return false;
  if (is_mostly_zeros(rows.subspan(1))) return true;
  const size_t width = usual_width(rows);
  // A line with the size, or with the columns' names, may come first.
  if (rows[0].fields.size() != width || !is_numeral(rows[0].at(0))) rows = rows.subspan(1);
  if (width < 3 || (rows.size() < 3 && width < 16)) return false;
  const auto at = [&](size_t row, size_t column) { return parse_weight(rows[row].at(column)); };
  bool bits = true;
  bool symmetric = true;
  bool hollow = true;
  bool fractions = false;
  for (size_t row = 0; row < rows.size(); ++row) {
    if (rows[row].fields.size() != width) return false;
    for (size_t column = 0; column < width; ++column) {
      const auto value = at(row, column);
      if (!value) return false;
      bits &= *value == 0 || *value == 1;
      symmetric &= column >= rows.size() || value == at(column, row);
      hollow &= column != row || value == 0;
      fractions |= column < 2 && !parse_id(rows[row].at(column));
    }
  }
  if (bits) return true;
  if (rows.size() != width && (width < 64 || rows.size() > width)) return false;
  if (width == 3) return symmetric && (hollow || fractions);
  return symmetric || hollow || fractions || (width >= 8 && rows.size() == width);
}

std::vector<std::string> inner_list(std::string_view field) {
  if (field.starts_with('[') && field.ends_with(']')) field = field.substr(1, field.size() - 2);
  std::vector<std::string> items = split(field, ',');
  for (std::string& item : items) {
    item = std::string(trim(item));
    if (item.size() > 2 && (item[0] == '\'' || item[0] == '"') && item.back() == item[0])
      item = item.substr(1, item.size() - 2);
  }
  std::erase(items, "");
  return items;
}

bool has_inner_lists(SampleRows rows) {
  const auto has_comma = [](const SampleRow& row) {
    return row.at(1).find(',') != std::string_view::npos;
  };
  if (std::ranges::none_of(rows, has_comma)) return false;
  std::set<std::string_view> heads;
  for (const SampleRow& row : rows) heads.insert(row.at(0));
  if (heads.size() < rows.size() || usual_width(rows) != 2) return false;
  size_t items = 0;
  size_t known = 0;
  size_t lists = 0;
  for (const SampleRow& row : rows) {
    if (row.fields.size() < 2) continue;
    const std::vector<std::string> list = inner_list(row.at(1));
    if (list.size() < 2) continue;
    ++lists;
    items += list.size();
    for (const std::string& item : list)
      known += heads.contains(item) || (is_numeral(row.at(0)) && parse_count(item)) ? 1 : 0;
  }
  return 4 * lists >= rows.size() && 2 * known > items;
}

bool has_broken_brackets(SampleRows rows) {
  const auto depth = [](std::string_view text) {
    return std::ranges::count(text, '(') + std::ranges::count(text, '[') -
           std::ranges::count(text, ')') - std::ranges::count(text, ']');
  };
  const auto is_pair = [](std::string_view text) {
    return text.starts_with('(') && text.find(',') != std::string_view::npos;
  };
  return !rows.empty() && std::ranges::all_of(rows, [&](const SampleRow& row) {
    return (depth(row.at(0)) > 0 && !row.fields[0].quoted && depth(row.text) == 0) ||
           (is_pair(row.at(0)) && is_pair(row.at(1)) &&
            (is_pair(row.at(2)) || trim(row.text).starts_with('[')));
  });
}

Raggedness raggedness_of(SampleRows rows, char delimiter) {
  if (lists_each_other(rows)) return Raggedness::lists;
  if (!rows.empty() && std::ranges::all_of(rows, [](const SampleRow& row) {
        return row.at(0).ends_with(':') && !row.fields[0].quoted;
      })) {
    return Raggedness::lists;
  }
  std::set<size_t> widths;
  for (const SampleRow& row : rows) widths.insert(row.fields.size());
  if (widths.size() < 2 || *widths.rbegin() < 3) return Raggedness::none;
  std::set<size_t> further_words;
  std::set<std::string_view> heads;
  std::set<std::string_view> ends;
  bool numbers = true;
  bool repeats = false;
  for (const SampleRow& row : rows) {
    std::set<std::string_view> seen;
    size_t words = 0;
    for (size_t i = 0; i < row.fields.size(); ++i) {
      numbers &= parse_id(row.at(i)).has_value();
      repeats |= !seen.insert(row.at(i)).second;
      words += i >= 2 && !is_numeral(row.at(i)) ? 1 : 0;
    }
    if (row.fields.size() >= 2) further_words.insert(words);
    heads.insert(row.at(0));
    ends.insert({row.at(0), row.at(1)});
  }
  size_t further = 0;
  size_t known = 0;
  for (const SampleRow& row : rows) {
    for (size_t i = 2; i < row.fields.size(); ++i, ++further) known += ends.count(row.at(i));
  }
  // An edge list with a short line has two widths, one of them rare.
  const bool varied = widths.size() >= 3 || (!repeats && *widths.begin() >= 2 && rows.size() >= 3);
  if (heads.size() == rows.size() && varied &&
      (2 * known > further ||
       (numbers && !repeats && widths.size() >= 3 && *widths.rbegin() > 3))) {
    return Raggedness::lists;
  }
  if (numbers) return widths.size() >= 4 ? Raggedness::many_widths : Raggedness::none;
  const bool named = !mostly_numerals(rows, 0) || !mostly_numerals(rows, 1);
  return named && delimiter == kBlanks && further_words.size() > 1 ? Raggedness::words
                                                                   : Raggedness::none;
}

}  // namespace slim::formats
