#include "formats/vertices/vertex_file.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "external/gather.hpp"
#include "external/key_join.hpp"
#include "formats/text/fields.hpp"
#include "formats/vertices/pair_file.hpp"
#include "import/sides.hpp"
#include "store/tables/ids.hpp"
#include "store/tables/store_data.hpp"

namespace slim::formats {
namespace {

bool names_a_column(std::string_view text) {
  const std::string lower = lower_case(text);
  for (const std::string_view word : {"id", "vertex", "node", "name", "vertex_id", "node_id"}) {
    if (lower == word) return true;
  }
  return false;
}

/// A comment, or what a spreadsheet adds: the hint at its delimiter, and empty rows.
bool says_nothing(std::string_view line) {
  return begins_comment(line) || (line.starts_with("sep=") && line.size() <= 5) ||
         line.find_first_not_of(",;") == std::string_view::npos;
}

/// What a row may mean as an id. A name may have commas or blanks in it, so the whole line comes
/// first.
std::array<std::string, 2> readings_of(std::string_view line, bool named) {
  std::array<std::string, 2> ids{std::string(trim(line))};
  Record record;
  for (const char delimiter : {'\t', ',', ';', kBlanks}) {
    std::string_view text = line;
    take_record(text, delimiter, record);
    if (record.fields.empty()) continue;
    ids[1] = record.fields[0].value();
    const bool splits = record.fields.size() > 1 || trim(line).ends_with(delimiter);
    if (splits || record.fields[0].quoted || (named && delimiter == ';')) break;
  }
  if (const auto number = named ? std::nullopt : parse_id(ids[1])) ids[1] = std::to_string(*number);
  return ids;
}

}  // namespace

std::string unknown_vertex(const Store& graph, std::string_view id) {
  std::string text = "the graph has no vertex " + quote(id);
  IdCursor first(graph);
  if (first.next() && first.text().starts_with(kSourceMark) && count_sources(graph))
    return text + fmt::format("; its ids are written {}ID and {}ID", kSourceMark, kTargetMark);
  if (manifest_of(graph).merged.count > 0)
    text += "; 'export --mapping' shows where merged ones went";
  return text;
}

ListedVertices read_vertex_file(Context& context, const Store& graph, const fs::path& path) {
  const u64 vertices = graph.info().vertices;
  ListedVertices listed{{context, vertices}};
  Spool rows(context, 64 * kKiB);
  KeyJoin join(context, available_memory(context) / 4, vertices, vertices * sizeof(Vertex));
  IdCursor ids(graph);
  for (Vertex vertex = 0; ids.next(); ++vertex)
    join.put(key_of_text(ids.text()), {reinterpret_cast<const char*>(&vertex), sizeof vertex});
  u64 count = 0;
  read_lines(context, path, [&](const Input& input, std::string_view line) {
    const auto readings = readings_of(line, graph.info().named);
    for (const std::string& id : readings) join.ask(key_of_text(id));
    const bool comment = says_nothing(trim(line));
    const bool header =
        !comment && count++ == 0 &&
        (graph.info().named ? names_a_column(readings[1]) : !is_numeral(readings[1]));
    rows.put(comment || header ? 0 : input.line);
    rows.put(readings[1].size());
    rows.write(readings[1].data(), readings[1].size());
  });
  join.solve();

  Scatter<u32> members(context, listed.members, available_memory(context) / 2);
  const auto add_rows = [&](auto add) {
    for (rows.rewind(); !rows.at_end();) {
      const auto line = rows.get<u64>();  // 0 if the row need not be an id.
      std::string id(rows.get<size_t>(), ' ');
      rows.read(id.data(), id.size());
      Vertex vertex = kNoVertex;
      for (int reading = 0; reading < 2; ++reading) {
        const auto found = join.answer();
        if (found && vertex == kNoVertex) vertex = load<Vertex>(found->data());
      }
      if (vertex != kNoVertex) {
        add(vertex, 1);
      } else if (line != 0 && listed.unknown++ == 0) {
        listed.first_unknown =
            fmt::format("{}:{}: {}", path.string(), line, unknown_vertex(graph, id));
      }
    }
  };
  members.adding(add_rows, true);
  members.finish();
  return listed;
}

}  // namespace slim::formats
