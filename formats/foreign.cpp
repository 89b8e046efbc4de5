#include "formats/foreign.hpp"

#include <algorithm>

#include "base/fail.hpp"
#include "formats/text/fields.hpp"

namespace slim::formats {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kThroughIgraph =
    "turn it into GraphML, for instance with igraph: "
    "igraph.read(FILE).write_graphml('graph.graphml')";
constexpr std::string_view kAsCsv = "save its edges as CSV, with the columns source and target";

[[noreturn]] void refuse(const Input& input, std::string_view format, std::string_view hint) {
  fail("{} is {}, which slim-stream does not read; {}", input.name(), format, hint);
}

/// LGL has a line "# vertex" above each list of neighbours.
bool looks_like_lgl(std::string_view head) {
  size_t lists = 0;
  size_t rows = 0;
  for (bool after_mark = false; !head.empty();) {
    const auto words = words_of(take_line(head), 3);
    if (words.empty()) continue;
    const bool mark = words[0] == "#";
    if (words.size() > 2 || (mark && words.size() < 2) || (!mark && rows == 0 && !after_mark))
      return false;
    lists += after_mark && !mark ? 1 : 0;
    rows += mark ? 0 : 1;
    after_mark = mark;
  }
  return lists >= 2 && 100 * lists >= rows;
}

}  // namespace

std::string squeezed_start(std::string_view head) {
  std::string text;
  bool comment = false;
  bool line_start = true;
  for (const char c : lower_case(head.substr(0, 4 * kKiB))) {
    if (line_start) comment = c == '#' || c == '%';
    line_start = c == '\n' || c == '\r';
    if (!comment && static_cast<u8>(c) > ' ') text += c;
  }
  return text;
}

void refuse_foreign_binary(const Input& input, std::string_view head) {
  const std::string extension = input.origin().extension();
  if (head.starts_with("\xd0\xcf\x11\xe0")) refuse(input, "an Excel workbook", kAsCsv);
  if (head.starts_with("\x89HDF") || head.starts_with("MATLAB 5.0 MAT")) {
    refuse(input, "HDF5 or a MATLAB file", "write it as Matrix Market, with scipy.io.mmwrite");
  }
  if (head.starts_with("7z\xbc\xaf") || head.starts_with("Rar!\x1a") ||
      head.starts_with("\x04\x22\x4d\x18") || extension == ".snappy") {
    refuse(input, "packed with 7z, RAR, LZ4 or Snappy", "unpack it, or pipe it to standard input");
  }
  if (extension == ".gr" && head.starts_with("\1\0\0\0\0\0\0\0"sv)) {
    refuse(input, "a binary Galois graph", "Galois's graph-convert can make it an edge list");
  }
}

void refuse_foreign_text(const Input& input, std::string_view head) {
  const std::string extension = input.origin().extension();
  const std::string text = squeezed_start(head);
  const auto has = [&](std::string_view part) { return text.find(part) != std::string::npos; };
  if (text.starts_with("<!doctypehtml") || text.starts_with("<html"))
    refuse(input, "a web page", "fetch the graph's file itself");
  if (text.starts_with("<?xml") || text.starts_with("<gexf")) refuse(input, "XML or GEXF", kAsCsv);
  if (extension == ".lgl" || looks_like_lgl(head))
    refuse(input, "LGL", std::string(kThroughIgraph) + "; --from snap reads an edge list");
  if (text.starts_with("leda.graph")) refuse(input, "a LEDA graph", kAsCsv);
  if (text.starts_with("dln=") || text.starts_with("dl,n="))
    refuse(input, "UCINET's DL", kThroughIgraph);
  if (text.starts_with("nodedef>")) refuse(input, "GDF", kAsCsv);
  if (extension == ".ttl" || text.starts_with("@prefix") || text.starts_with("@base"))
    refuse(input, "Turtle",
           "turn it into N-Triples, for instance with rapper -i turtle -o ntriples");
  if (text.starts_with("{\"") || text.starts_with("[{") || text.starts_with("[["))
    refuse(input, "JSON", kAsCsv);
  if (has("{") && (has("--") || has("->")) &&
      (text.starts_with("digraph") || text.starts_with("graph") || text.starts_with("strict"))) {
    refuse(input, "Graphviz DOT", kAsCsv);
  }
  if (extension == ".properties" || extension == ".v") {
    fail("{} only goes with a graph; name the .e or .graph file beside it", input.name());
  }
  if (text.starts_with("versionhttps://git-lfs"))
    refuse(input, "a Git LFS pointer", "fetch the file itself with git lfs pull");
}

}  // namespace slim::formats
