#include "formats/text/triples.hpp"

#include <charconv>

#include "formats/stream/encoding.hpp"
#include "formats/text/fields.hpp"

namespace slim::formats {
namespace {

/// Takes an IRI or a blank node off the line; empty if it begins with neither.
std::string_view take_resource(std::string_view& line) {
  line = trim(line);
  size_t size = 0;
  if (line.starts_with('<') && !line.starts_with("<<")) {
    size = line.find('>') + 1;
  } else if (line.starts_with("_:")) {
    size = std::min(line.find_first_of(" \t<"), line.size());
    if (line[size - 1] == '.') --size;
  }
  const std::string_view term = line.substr(0, size > 2 ? size : 0);
  line.remove_prefix(term.size());
  return term;
}

/// Takes a text in quotes off the line, with its language or type.
bool take_literal(std::string_view& line) {
  size_t at = 1;
  while (at < line.size() && line[at] != '"') at += line[at] == '\\' ? 2 : 1;
  if (!line.starts_with('"') || at >= line.size()) return false;
  line.remove_prefix(at + 1);
  if (line.starts_with('@')) line.remove_prefix(std::min(line.find_first_of(" \t.<"), line.size()));
  if (!line.starts_with("^^")) return true;
  line.remove_prefix(2);
  return !take_resource(line).empty();
}

bool decode_resource(std::string_view term, std::string& name) {
  name.clear();
  if (term.starts_with('<')) term = term.substr(1, term.size() - 2);
  for (size_t at = 0; (at = term.find('\\')) != std::string_view::npos;) {
    name += term.substr(0, at);
    term.remove_prefix(at + 1);
    const size_t end = term.starts_with('u') ? 5 : term.starts_with('U') ? 9 : 0;
    u32 code = 0;
    if (end == 0 || end > term.size() ||
        std::from_chars(term.data() + 1, term.data() + end, code, 16).ptr != term.data() + end ||
        !append_utf8(name, code)) {
      return false;
    }
    term.remove_prefix(end);
  }
  name += term;
  return true;
}

}  // namespace

bool cut_triple(std::string_view line, Triple& triple) {
  const std::string_view subject = take_resource(line);
  if (subject.empty() || !take_resource(line).starts_with('<')) return false;
  const std::string_view object = take_resource(line);
  if (object.empty() && !take_literal(line)) return false;
  take_resource(line);  // A quad's graph.
  if (!trim(line).starts_with('.')) return false;
  line = trim(trim(line).substr(1));
  return (line.empty() || line[0] == '#') && decode_resource(subject, triple.subject) &&
         decode_resource(object, triple.object);
}

}  // namespace slim::formats
