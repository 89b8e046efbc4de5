// LDBC Graphalytics: NAME.e has the edges and NAME.v the vertices. Only NAME.properties, if it is
// there, says whether the graph is directed.
#include "base/text.hpp"
#include "formats/row_tap.hpp"
#include "formats/stream/encoding.hpp"
#include "formats/text/properties.hpp"
#include "formats/text/rows.hpp"
#include "formats/text/words.hpp"
#include "formats/writing.hpp"
#include "store/tables/ids.hpp"

namespace slim::formats {
namespace {

/// The value of "graph.NAME.key", whatever the name.
std::string property_of(const Properties& properties, const std::string& key) {
  for (const auto& [name, value] : properties) {
    if (name.ends_with("." + key)) return lower_case(value);
  }
  return {};
}

void read_vertex_file(Reading& reading, Input input) {
  input = decode_text(std::move(input), reading.options.encoding);
  EdgeBuffer vertices(reading, false);
  for (; skip_comment_lines(input, "#%"); skip_line(input)) {
    const std::string_view word = next_word(input);
    if (const auto id = parse_id(word)) {
      vertices.add_vertex(*id);
    } else if (!word.empty()) {
      reading.bad_line(input, input.line, describe_bad_id(word, 0, ~u64{0}));
    }
  }
  vertices.flush();
}

void read_graphalytics(Reading& reading, Input& input) {
  Properties properties;
  if (auto file = reading.open_beside(input, ".properties"))
    properties = read_properties(std::move(*file));
  GraphHeader header{input.name()};
  if (const std::string directed = property_of(properties, "directed"); !directed.empty()) {
    header.directed = directed == "true";
  } else if (!reading.options.directed) {
    reading.notice(input,
                   "read as undirected, since no .properties file says otherwise; see --directed");
  }
  if (words_of(peek_past_comments(input, "#%").value_or("")).size() > 2)
    header.weights = WeightKind::lengths;
  auto vertices = reading.open_beside(input, ".v");
  RowSyntax syntax;
  if (reading.tap != nullptr) reading.tap->head = [](u64, bool) { return std::string(); };
  if (reading.begin(header)) syntax.weight = 2;
  if (vertices) {
    read_vertex_file(reading, std::move(*vertices));
  } else {
    reading.notice(input, "there is no .v file beside it, so isolated vertices are unknown");
  }
  const RowCounts counts = read_rows(reading, input, syntax);
  if (counts.longer_rows > 0 && !reading.options.ignore_weights)
    reading.notice(input, "ignored the edges' further properties");
  if (const auto declared = parse_count(property_of(properties, "meta.edges")))
    reading.check_count(input, *declared, counts.rows, "edges (in the .properties file)");
}

void write_graphalytics(Writing& writing) {
  Capacity capacity{.direction = false, .loops = false};
  if (writing.info().named) capacity.first_number = 0;
  writing.prepare(capacity);
  writing.write_rows({});
  OutputStream& vertices = writing.open_beside(Origin{writing.path()}.beside(".v").path);
  IdCursor ids(writing.graph());
  for (u64 number = 0; ids.next(); ++number) {
    vertices.put_number(writing.keeps_ids() ? ids.number() : number);
    vertices.put('\n');
  }
}

}  // namespace

std::vector<Format> graphalytics_formats() {
  return {{.name = "graphalytics",
           .extensions = {".e"},
           .read = read_graphalytics,
           .write = write_graphalytics,
           .records = Records::lines}};
}

}  // namespace slim::formats
