// Cytoscape's SIF: a vertex, a type of interaction, and its neighbours. A line may also be a lone
// vertex. If the file has tabs, only they separate the names.
#include "base/text.hpp"
#include "formats/format.hpp"
#include "formats/name_buffer.hpp"
#include "formats/text/rows.hpp"

namespace slim::formats {
namespace {

/// Takes the next name off the line; empty at its end.
std::string take_sif_name(std::string_view& line, bool tabs) {
  line = trim(line);
  const std::string_view name = line.substr(0, line.find_first_of(tabs ? "\t" : " \t"));
  line.remove_prefix(name.size());
  return std::string(trim(name));
}

void read_sif(Reading& reading, Input& input) {
  bool tabs = sample_text(input).head.find('\t') != std::string_view::npos;
  NameBuffer edges(reading, reading.begin({input.name()}));
  for (; const auto line = peek_line(input); skip_line(input)) {
    std::string_view rest = trim(*line);
    if (rest.empty() || rest.starts_with("# ")) continue;
    tabs |= rest.find('\t') != std::string_view::npos;
    std::string source = take_sif_name(rest, tabs);
    std::string cause = make_name(source);
    const bool alone = take_sif_name(rest, tabs).empty();
    if (cause.empty() && alone) edges.add_vertex(source);
    if (!alone && rest.empty())
      cause = "expected a vertex, a type and more vertices, but the line is " + quote(*line);
    while (cause.empty() && !rest.empty()) {
      std::string target = take_sif_name(rest, tabs);
      if ((cause = make_name(target)).empty()) edges.add(source, target);
    }
    if (!cause.empty()) reading.bad_line(input, input.line, cause);
  }
  edges.flush();
  reading.notice(input, "ignored the types of the interactions");
}

}  // namespace

std::vector<Format> sif_formats() {
  return {{.name = "sif", .extensions = {".sif"}, .read = read_sif}};
}

}  // namespace slim::formats
