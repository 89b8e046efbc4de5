// The parts of row_parser.hpp that do not read edges.
#include <algorithm>

#include "formats/text/row_parser.hpp"

namespace slim::formats {

bool RowSyntax::is_comment(std::string_view text) const {
  while (!text.empty() && is_blank(text[0]) && (delimiter == kBlanks || text[0] != delimiter))
    text.remove_prefix(1);
  if (!begins_comment(text)) return false;
  if (!named || delimiter == kBlanks) return true;
  // Among names, "#tag,other" is an edge.
  const std::string_view line = take_line(text);
  return line.size() < 2 || line[1] == ' ' || line.find(delimiter) == std::string_view::npos;
}

void RowCounts::operator+=(const RowCounts& other) {
  lines += other.lines;
  rows += other.rows;
  longer_rows += other.longer_rows;
  other_tags += other.other_tags;
  literals += other.literals;
  headers += other.headers;
  doubtful_comments += other.doubtful_comments;
  recoded_names += other.recoded_names;
}

size_t whole_records(std::string_view text, const RowSyntax& syntax) {
  if (text.ends_with('\r')) text.remove_suffix(1);  // Its LF may be yet to come.
  text = text.substr(0, text.find_last_of("\r\n") + 1);
  if (syntax.delimiter == kBlanks || !syntax.punctuation.plain() ||
      text.find('"') == std::string_view::npos ||
      std::count(text.begin(), text.end(), '"') % 2 == 0) {
    return text.size();
  }
  Record record;
  for (std::string_view rest = text; !rest.empty();) {
    const size_t begin = text.size() - rest.size();
    if (syntax.is_comment(rest)) {
      take_line(rest);
      continue;
    }
    take_record(rest, syntax.delimiter, record);
    // A quote that stays open for this long is a mistake, which the parser will report.
    if (record.open_quote && rest.size() < kMaxLineBytes / 4) return begin;
  }
  return text.size();
}

}  // namespace slim::formats
