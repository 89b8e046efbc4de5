#include "formats/text/punctuation.hpp"

#include <array>

namespace slim::formats {
namespace {

bool opens(char c) { return c == '(' || c == '[' || c == '{'; }
bool closes(char c) { return c == ')' || c == ']' || c == '}'; }

/// The place after the string that opens at `at`; just after its quote if it is never closed.
size_t after_string(std::string_view text, size_t at) {
  for (size_t end = at + 1; end < text.size(); ++end) {
    if (text[end] == text[at]) return end + 1;
    if (text[end] == '\\') ++end;
  }
  return at + 1;
}

/// The place after the bracket that closes the one at `at`, or the end of the text.
size_t after_group(std::string_view text, size_t at) {
  for (size_t depth = 0; at < text.size();) {
    const char c = text[at];
    const bool begins_value = at > 0 && (opens(text[at - 1]) || text[at - 1] == ' ' ||
                                         text[at - 1] == ',' || text[at - 1] == ':');
    if ((c == '\'' || c == '"') && begins_value) {
      at = after_string(text, at);
      continue;
    }
    ++at;
    depth += opens(c) ? 1 : 0;
    if (closes(c) && --depth == 0) break;
  }
  return at;
}

bool is_group(std::string_view text) {
  return text.size() >= 2 && opens(text[0]) && closes(text.back()) &&
         after_group(text, 0) == text.size();
}

std::string_view inside(std::string_view text) { return text.substr(1, text.size() - 2); }

void cut_fields(std::string_view line, char delimiter, const Punctuation& punctuation,
                std::vector<Field>& fields) {
  const std::string& separator = punctuation.separator;
  const auto cut_at = [&](size_t at) -> size_t {
    if (!separator.empty() && line.substr(at).starts_with(separator)) return separator.size();
    return line[at] == delimiter || (delimiter == kBlanks && line[at] == '\t') ? 1 : 0;
  };
  for (size_t at = 0; at <= line.size() && fields.size() < kMostFields;) {
    while (at < line.size() && is_blank(line[at]) && cut_at(at) == 0) ++at;
    const size_t begin = at;
    // Python 2 wrote u'name'.
    const size_t quote = at + (punctuation.wrapped && line.substr(at).starts_with("u'") ? 1 : 0);
    const bool string =
        quote < line.size() && (line[quote] == '"' || (punctuation.wrapped && line[quote] == '\''));
    if (string) {
      at = after_string(line, quote);
    } else if (at < line.size() && opens(line[at]) &&
               (punctuation.grouped || punctuation.wrapped)) {
      at = after_group(line, at);
    }
    while (at < line.size() && cut_at(at) == 0) ++at;
    Field field{trim(line.substr(begin, at - begin))};
    if (string && field.text.size() >= quote - begin + 2 && field.text.back() == line[quote])
      field = {inside(field.text.substr(quote - begin)), true};
    if (delimiter != kBlanks || field.quoted || !field.text.empty()) fields.push_back(field);
    at += at < line.size() ? cut_at(at) : 1;
  }
}

/// Cuts "(1, 2)" or "Edge(1,2,0.5),". A line without the brackets stays one field.
void cut_tuple(std::string_view line, char delimiter, const Punctuation& punctuation,
               std::vector<Field>& fields) {
  std::string_view tuple = trim(line);
  if (tuple.ends_with(',')) tuple.remove_suffix(1);
  if (tuple.starts_with("Edge(")) tuple.remove_prefix(4);
  if (!is_group(tuple)) return fields.push_back({trim(line)});
  cut_fields(inside(tuple), delimiter, punctuation, fields);
  // Spark's "((1,2),0.5)" and "(1,(2,0.5))" are three fields; in "((0, 0), (0, 1))" ids are pairs.
  const auto nested = [&](size_t i) { return !fields[i].quoted && is_group(fields[i].text); };
  if (fields.size() != 2 || nested(0) == nested(1)) return;
  const std::array<Field, 2> outer{fields[0], fields[1]};
  const size_t which = nested(0) ? 0 : 1;
  fields.assign(outer.begin(), outer.begin() + static_cast<std::ptrdiff_t>(which));
  cut_fields(inside(outer[which].text), delimiter, punctuation, fields);
  if (which == 0) fields.push_back(outer[1]);
}

}  // namespace

void take_record(std::string_view& text, char delimiter, const Punctuation& punctuation,
                 Record& record) {
  if (punctuation.plain()) return take_record(text, delimiter, record);
  record.fields.clear();
  record.lines = 1;
  record.open_quote = false;
  record.text = take_line(text);
  if (punctuation.wrapped) {
    cut_tuple(record.text, delimiter, punctuation, record.fields);
  } else {
    cut_fields(record.text, delimiter, punctuation, record.fields);
  }
  while (!record.fields.empty() && record.fields.back().text.empty()) record.fields.pop_back();
}

std::optional<std::string_view> value_in(std::string_view dictionary, std::string_view key) {
  size_t begin = 0;  // Of the value, once its key has been passed.
  for (size_t at = 1; at < dictionary.size();) {
    const char c = dictionary[at];
    if (begin > 0 && (c == ',' || c == '}')) {
      std::string_view value = trim(dictionary.substr(begin, at - begin));
      // NumPy prints "np.float64(0.5)", and a number may have been kept as text.
      if (value.starts_with("np.") && value.ends_with(')') && value.find('(') != value.npos)
        value = inside(value.substr(value.find('(')));
      return value.size() >= 2 && (value[0] == '\'' || value[0] == '"') ? inside(value) : value;
    }
    const size_t end = c == '\'' || c == '"' ? after_string(dictionary, at)
                       : opens(c)            ? after_group(dictionary, at)
                                             : at + 1;
    if (begin == 0 && end == at + key.size() + 2 && dictionary.substr(at + 1, key.size()) == key &&
        dictionary.substr(end).starts_with(':')) {
      begin = end + 1;
    }
    at = end;
  }
  return std::nullopt;
}

}  // namespace slim::formats
