// KONECT's out.* files. If bipartite, each column has its own ids: right-hand j becomes n1 + j.
#include <mutex>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "formats/row_tap.hpp"
#include "formats/text/rows.hpp"
#include "import/sides.hpp"

namespace slim::formats {
namespace {

/// The two words of the first line, such as "sym" and "unweighted"; empty if it is another line.
std::vector<std::string> parse_kinds(std::string_view line) {
  line = trim(line);
  if (!line.starts_with('%')) return {};
  const auto words = words_of(line.substr(1), 3);
  if (words.size() != 2) return {};
  const std::string shape = lower_case(words[0]);
  if (shape != "sym" && shape != "asym" && shape != "bip") return {};
  return {shape, lower_case(words[1])};
}

Match recognise_konect(const Sample& sample) {
  std::string_view text = sample.head;
  std::string_view line;
  while (!text.empty() && trim(line).empty()) line = take_line(text);
  return parse_kinds(line).empty() ? Match::no : Match::certain;
}

/// Without the line of sizes, the edges must wait until the greatest left-hand id is known.
RowCounts read_unsized_bipartite(Reading& reading, Input& input, const RowSyntax& syntax) {
  Spool waiting = reading.make_spool();
  std::mutex mutex;
  u64 left = 0;
  const RowCounts counts = read_rows(reading, input, syntax, [&](EdgeBatch& batch) {
    const std::lock_guard lock(mutex);
    for (size_t i = 0; 2 * i < batch.ends.size(); ++i) {
      left = std::max(left, batch.ends[2 * i]);
      waiting.put(
          edge_key(static_cast<u32>(batch.ends[2 * i]), static_cast<u32>(batch.ends[2 * i + 1])));
      if (syntax.weight) waiting.put(batch.weights[i]);
    }
  });
  EdgeBuffer edges(reading, syntax.weight.has_value());
  for (waiting.rewind(); !waiting.at_end();) {
    const auto key = waiting.get<u64>();
    edges.add(source_of(key), left + target_of(key), syntax.weight ? waiting.get<double>() : 1);
  }
  edges.flush();
  reading.notice(input, fmt::format("bipartite: the right-hand id j is vertex {} + j", left));
  return counts;
}

void read_konect(Reading& reading, Input& input) {
  const auto kinds = parse_kinds(peek_past_comments(input, "").value_or(""));
  if (kinds.empty()) {
    fail_line(input, input.line,
              "expected a line such as '% sym unweighted'; --from snap reads a bare edge list");
  }
  const bool bipartite = kinds[0] == "bip";
  const std::string& weights = kinds[1];
  if (weights == "dynamic" && !reading.options.ignore_weights) {
    fail_line(
        input, input.line,
        "a dynamic network lists insertions and deletions; use --ignore-weights to read every "
        "edge that ever existed");
  }
  skip_line(input);
  const std::string_view second = peek_past_comments(input, "").value_or("");
  std::vector<u64> size;
  if (second.starts_with('%')) size = counts_of(second.substr(1));
  for (const u64 count : size) check_plausible(input, count, "edges or vertices");
  const bool sized = size.size() == 3;

  // Some sites publish these files with commas.
  const std::string_view row = peek_past_comments(input, "%").value_or("");
  RowSyntax syntax{
      .delimiter = words_of(row).size() == 1 && row.find(',') != std::string::npos ? ',' : kBlanks};
  if (sized) {
    syntax.sources = {1, bipartite ? size[1] : std::max(size[1], size[2])};
    syntax.targets = {1, bipartite ? size[2] : syntax.sources.most};
  } else if (bipartite) {
    syntax.sources = syntax.targets = {1, kMaxVertices};
  }
  GraphHeader header{input.name(), kinds[0] == "asym"};
  if (weights != "unweighted") header.weights = WeightKind::strengths;
  // A repeated line, or a third column, is then a multiplicity.
  syntax.weight_optional = weights == "positive";
  if (syntax.weight_optional) header.duplicates = Duplicates::sum;
  const bool two_sides = bipartite && reading.options.bipartite;
  header.sides = two_sides ? Sides::two : Sides::one;
  if (reading.tap != nullptr) {
    reading.tap->head = [kinds, size](u64 rows, bool /*factors*/) {
      return fmt::format("% {} {}\n", kinds[0], kinds[1]) +
             (size.size() == 3 ? fmt::format("% {} {} {}\n", rows, size[1], size[2]) : "");
    };
  }
  if (reading.begin(header)) syntax.weight = 2;
  if (sized && two_sides) {
    check_vertex_count(input, size[1] + size[2]);
    declare_side(reading.sink, kSourceMark, 1, size[1]);
    declare_side(reading.sink, kTargetMark, 1, size[2]);
  } else if (sized) {
    reading.declare_vertices(input, 1, bipartite ? size[1] + size[2] : syntax.sources.most);
  }

  RowCounts counts;
  if (two_sides) {
    counts = read_rows(reading, input, syntax);
  } else if (bipartite && !sized) {
    counts = read_unsized_bipartite(reading, input, syntax);
  } else {
    if (bipartite)
      reading.notice(input,
                     fmt::format("bipartite: the right-hand id j is vertex {} + j", size[1]));
    counts = read_rows(reading, input, syntax, [&](EdgeBatch& batch) {
      if (bipartite) shift_targets(batch, size[1]);
      reading.sink.add(batch);
    });
  }
  if (sized) reading.check_count(input, size[0], counts.rows, "lines");
  if (counts.longer_rows > 0 && !reading.options.ignore_weights)
    reading.notice(input, "ignored the further columns, such as times");
}

}  // namespace

std::vector<Format> konect_formats() {
  return {{.name = "konect",
           .extensions = {".konect"},
           .recognise = recognise_konect,
           .read = read_konect,
           .records = Records::lines,
           .two_columns = true}};
}

}  // namespace slim::formats
