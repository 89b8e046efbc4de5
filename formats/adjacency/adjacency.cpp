// Adjacency lists. In the usual kind each line is a vertex and then its neighbours. In WebGraph's
// ASCII form the first line counts the vertices, and line i has the successors of vertex i.
#include <algorithm>
#include <map>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "formats/adjacency/lists.hpp"
#include "formats/name_buffer.hpp"
#include "formats/text/rows.hpp"
#include "formats/text/table_shape.hpp"
#include "formats/text/words.hpp"

namespace slim::formats {
namespace {

/// A damaged edge list must not be mistaken for adjacency lists, so all of these must hold: the
/// lines differ in length, their first ids ascend, and most neighbours have a line of their own.
Match recognise_adjacency(const Sample& sample) {
  std::vector<u64> heads;
  std::vector<u64> neighbours;
  std::map<size_t, size_t> lengths;
  size_t commonest = 0;
  for (std::string_view text = sample.head; !text.empty();) {
    const std::string_view line = trim(take_line(text));
    if (line.empty() || line[0] == '#' || line[0] == '%') continue;
    const std::vector<u64> ids = counts_of(line, kSampleBytes);
    if (ids.empty() || (!heads.empty() && ids[0] <= heads.back())) return Match::no;
    heads.push_back(ids[0]);
    neighbours.insert(neighbours.end(), ids.begin() + 1, ids.end());
    commonest = std::max(commonest, ++lengths[ids.size()]);
  }
  if (heads.size() < commonest + 2 || lengths.rbegin()->first < 3) return Match::no;
  if (lengths.size() >= 6) return Match::likely;
  if (!sample.whole) std::erase_if(neighbours, [&](u64 id) { return id > heads.back(); });
  const auto listed = std::count_if(neighbours.begin(), neighbours.end(), [&](u64 id) {
    return std::binary_search(heads.begin(), heads.end(), id);
  });
  return 4 * static_cast<size_t>(listed) >= 3 * neighbours.size() ? Match::likely : Match::no;
}

/// Lists of names, or with a delimiter, are read a line at a time.
void read_delimited_lists(Reading& reading, Input& input, char delimiter, bool named, bool inner) {
  NameBuffer edges(reading, reading.begin({input.name()}));
  Symmetry symmetry;
  const std::hash<std::string> hash;
  Record record;
  for (; auto line = peek_past_comments(input, "#%"); skip_line(input)) {
    take_record(*line, delimiter, record);
    std::string vertex;
    std::string cause;
    if (record.fields.size() == kMostFields)
      fail_line(input, input.line,
                fmt::format("such a list can have at most {} ids", kMostFields - 1));
    std::vector<std::string> ids;
    for (const Field& field : record.fields) {
      if (inner && !ids.empty()) {
        for (std::string& item : inner_list(field.text)) ids.push_back(std::move(item));
        continue;
      }
      ids.push_back(field.value());
      if (ids.back().ends_with(ids.size() == 1 ? ':' : ',') && !field.quoted) ids.back().pop_back();
    }
    for (std::string& id : ids) {
      if (id.empty() && !vertex.empty()) continue;
      const auto number = named ? std::nullopt : parse_id(id);
      if (number) id = std::to_string(*number);
      cause = named || number ? make_name(id) : describe_bad_id(id, 0, ~u64{0});
      if (!cause.empty()) break;
      if (vertex.empty()) {
        edges.add_vertex(vertex = id);
      } else {
        edges.add(vertex, id);
        symmetry.add(hash(vertex), hash(id));
      }
    }
    if (!cause.empty()) reading.bad_line(input, input.line, cause);
  }
  edges.flush();
  symmetry.suggest_direction(reading, input);
}

void read_adjacency(Reading& reading, Input& input) {
  if (reading.options.format.empty() && input.origin().extension().find("adj") == std::string::npos)
    reading.notice(input, "read as adjacency lists; use --from snap if it is an edge list");
  const std::string_view head = sample_text(input).head;
  const auto is_number = [](std::string_view word) {
    return is_numeral(
        word.substr(0, word.size() - (word.ends_with(':') || word.ends_with(',') ? 1 : 0)));
  };
  const std::vector<SampleRow> words = sample_rows(head, kBlanks);
  const auto numbers =
      std::ranges::count_if(words, [&](const SampleRow& row) { return is_number(row.at(0)); });
  const bool colons = words.empty() || words[0].at(0).ends_with(':');
  const char delimiter =
      reading.options.delimiter.value_or(colons ? kBlanks : guess_delimiter(head));
  const std::vector<SampleRow> rows = sample_rows(head, delimiter);
  if (const bool inner = has_inner_lists(rows); inner || reading.options.named == true ||
                                                2 * numbers < std::ssize(words) ||
                                                reading.options.delimiter) {
    return read_delimited_lists(reading, input, delimiter,
                                reading.options.named.value_or(!mostly_numerals(rows, 0)), inner);
  }
  EdgeBuffer edges(reading, reading.begin({input.name()}));
  Symmetry symmetry;
  for (; skip_comment_lines(input, "#%"); skip_line(input)) {
    std::optional<u64> vertex;
    for (std::string_view word; !(word = next_word(input)).empty() && word[0] != '#';) {
      if (word.ends_with(vertex ? ',' : ':')) word.remove_suffix(1);
      const auto id = parse_id(word);
      if (!id) {
        reading.bad_line(input, input.line, describe_bad_id(word, 0, ~u64{0}));
        break;
      }
      if (vertex) {
        edges.add(*vertex, *id);
        symmetry.add(*vertex, *id);
      } else {
        edges.add_vertex(vertex.emplace(*id));
      }
    }
  }
  edges.flush();
  symmetry.suggest_direction(reading, input);
}

void read_ascii_graph(Reading& reading, Input& input) {
  const auto size = counts_of(peek_past_comments(input, "").value_or(""));
  if (size.size() != 1) fail_line(input, input.line, "expected the number of vertices alone");
  skip_line(input);
  const u64 vertices = size[0];
  EdgeBuffer edges(reading, reading.begin({input.name(), true}));
  reading.declare_vertices(input, 0, vertices);
  u64 vertex = 0;
  for (; vertex < vertices && !input.peek(1).empty(); ++vertex, skip_line(input)) {
    for (std::string_view word; !(word = next_word(input)).empty();) {
      const u64 successor = parse_id(word).value_or(vertices);
      if (successor >= vertices) {
        reading.bad_line(input, input.line, describe_bad_id(word, 0, vertices - 1));
        break;
      }
      edges.add(vertex, successor);
    }
  }
  edges.flush();
  reading.check_count(input, vertices, vertex, "vertices");
  for (; !next_word_anywhere(input).empty(); skip_line(input))
    reading.bad_line(input, input.line, "all the vertices have had their line");
}

}  // namespace

std::vector<Format> adjacency_formats() {
  return {{.name = "adjacency",
           .extensions = {".adjlist", ".adj"},
           .recognise = recognise_adjacency,
           .read = read_adjacency},
          {.name = "graph-txt", .extensions = {".graph-txt"}, .read = read_ascii_graph}};
}

}  // namespace slim::formats
