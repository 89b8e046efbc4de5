// DIMACS shortest-path ("p sp") and colouring or clique ("p edge", "p col") files, and PACE's
// "p tw", whose edge lines have no letter.
#include "base/fail.hpp"
#include "base/text.hpp"
#include "formats/text/rows.hpp"
#include "formats/writing.hpp"

namespace slim::formats {
namespace {

struct Problem {
  std::string kind;
  u64 vertices = 0;
  u64 edges = 0;
};

std::optional<Problem> parse_problem(std::string_view line) {
  const auto words = words_of(line, 5);
  if (words.size() != 4 || lower_case(words[0]) != "p" || words[1].size() < 2 ||
      is_numeral(words[1]))
    return {};
  const auto vertices = parse_count(words[2]);
  const auto edges = parse_count(words[3]);
  if (!vertices || !edges) return {};
  return Problem{lower_case(words[1]), *vertices, *edges};
}

Match recognise_dimacs(const Sample& sample) {
  for (std::string_view text = sample.head; !text.empty();) {
    const std::string_view line = trim(take_line(text));
    if (parse_problem(line)) return Match::certain;
    if (!line.empty() && std::string_view("cC%#").find(line[0]) == std::string_view::npos) break;
  }
  return Match::no;
}

void read_dimacs(Reading& reading, Input& input) {
  const std::string line(peek_past_comments(input, "cC%#").value_or(""));
  const auto problem = parse_problem(line);
  if (!problem) {
    fail_line(input, input.line,
              "expected a line such as 'p sp N M' or 'p edge N M', but found " + quote(line) +
                  "; --from snap reads a bare edge list");
  }
  const std::string& kind = problem->kind;
  const bool arcs = kind == "sp";
  const bool pace = kind == "tw" || kind == "td";
  if (!arcs && !pace && kind != "edge" && kind != "edges" && kind != "col") {
    fail_line(input, input.line,
              fmt::format("the problem {} is none of sp, edge, col and tw", quote(kind)));
  }
  check_plausible(input, problem->edges, "edges");
  skip_line(input);

  const IdBounds ids{1, problem->vertices};
  RowSyntax syntax{.tag = arcs ? 'a' : 'e', .tag_optional = pace, .sources = ids, .targets = ids};
  if (reading.begin({input.name(), arcs, arcs ? WeightKind::lengths : WeightKind::none}))
    syntax.weight = 2;
  reading.declare_vertices(input, 1, problem->vertices);
  const RowCounts counts = read_rows(reading, input, syntax);
  if (counts.other_tags > 0) {
    reading.notice(input, "lines of a type that is no edge, which were ignored: " +
                              format_count(counts.other_tags));
  }
  if (!arcs && counts.longer_rows > 0) reading.notice(input, "ignored the edges' further columns");
  // Published colouring instances list each edge twice and count it once, or the other way round.
  if (!arcs && !pace && counts.rows != problem->edges &&
      (counts.rows == 2 * problem->edges || 2 * counts.rows == problem->edges)) {
    return reading.notice(input,
                          fmt::format("the 'p' line declares {} edges and {} follow, as if "
                                      "one of the two counted both directions",
                                      format_count(problem->edges), format_count(counts.rows)));
  }
  reading.check_count(input, problem->edges, counts.rows, "edges");
}

void write_shortest_paths(Writing& writing) {
  writing.prepare({.first_number = 1, .whole_weights = true, .both_directions = true});
  if (!writing.info().directed)
    writing.notice(
        "'p sp' has arcs, so each edge is written twice; read it back with --undirected");
  if (!writing.weighted()) writing.notice("'p sp' needs lengths, so each arc gets the length 1");
  writing.out().write(fmt::format("p sp {} {}\n", writing.info().vertices, writing.entries()));
  writing.write_rows({.prefix = "a ", .unit_weights = true});
}

void write_edge_problem(Writing& writing) {
  writing.prepare({.first_number = 1, .weights = false});
  writing.drop_direction();
  writing.out().write(fmt::format("p edge {} {}\n", writing.info().vertices, writing.entries()));
  writing.write_rows({.prefix = "e "});
}

}  // namespace

std::vector<Format> dimacs_formats() {
  return {{.name = "dimacs",
           .extensions = {".gr"},
           .recognise = recognise_dimacs,
           .read = read_dimacs,
           .write = write_shortest_paths,
           .records = Records::lines},
          {.name = "dimacs-edge",
           .extensions = {".col", ".clq", ".dimacs"},
           .read = read_dimacs,
           .write = write_edge_problem,
           .records = Records::lines}};
}

}  // namespace slim::formats
