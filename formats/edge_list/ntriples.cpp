// RDF as N-Triples or N-Quads. Each statement is an arc from its subject to its object.
#include "base/text.hpp"
#include "formats/row_tap.hpp"
#include "formats/text/rows.hpp"
#include "formats/text/triples.hpp"

namespace slim::formats {
namespace {

Match recognise_triples(const Sample& sample) {
  for (std::string_view text = sample.head; !text.empty();) {
    const std::string_view line = trim(take_line(text));
    if (line.empty() || line[0] == '#') continue;
    Triple triple;
    return cut_triple(line, triple) ? Match::certain : Match::no;
  }
  return Match::no;
}

void read_triples(Reading& reading, Input& input) {
  if (reading.tap != nullptr) reading.tap->head = [](u64, bool) { return std::string(); };
  reading.begin({input.name(), true});
  const RowCounts counts = read_rows(reading, input, {.triples = true, .named = true});
  reading.notice(input, "the arcs go from subject to object; ignored the predicates");
  if (counts.literals > 0) {
    reading.notice(input, "statements whose object is a literal, which were left out: " +
                              format_count(counts.literals));
  }
}

}  // namespace

std::vector<Format> triple_formats() {
  return {{.name = "nt",
           .extensions = {".nt", ".nq", ".ntriples"},
           .recognise = recognise_triples,
           .read = read_triples,
           .records = Records::lines,
           .two_columns = true}};
}

}  // namespace slim::formats
