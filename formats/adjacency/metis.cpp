// METIS: a line for each vertex, with its neighbours. Every edge is in both its ends' lines.
#include "base/fail.hpp"
#include "base/text.hpp"
#include "formats/adjacency/lists.hpp"
#include "formats/text/rows.hpp"
#include "formats/text/words.hpp"

namespace slim::formats {
namespace {

struct MetisHeader {
  u64 vertices = 0;
  u64 edges = 0;
  u64 vertex_values = 0;  ///< Sizes and weights, before each line's neighbours.
  bool weighted = false;
};

/// "n m [fmt [ncon]]".
std::optional<MetisHeader> parse_metis_header(std::string_view line) {
  std::vector<u64> numbers = counts_of(line);
  if (numbers.size() < 2 || numbers.size() > 4) return {};
  numbers.resize(4);
  const u64 sizes = numbers[2] / 100;
  const u64 weights = numbers[2] / 10 % 10;
  if (sizes > 1 || weights > 1 || numbers[2] % 10 > 1 || numbers[3] > (weights == 1 ? kMiB : 0))
    return {};
  return MetisHeader{numbers[0], numbers[1], sizes + weights * std::max<u64>(numbers[3], 1),
                     numbers[2] % 10 == 1};
}

/// Likely if the sampled lines list each edge from both its ends.
Match recognise_metis(const Sample& sample) {
  std::optional<MetisHeader> header;
  std::vector<u64> arcs;
  u64 vertex = 0;
  for (std::string_view text = sample.head; !text.empty();) {
    const std::string_view line = trim(take_line(text));
    if (line.starts_with('%') || (line.empty() && !header)) continue;
    if (!header) {
      header = parse_metis_header(line);
      if (!header || header->vertices > kMaxVertices) return Match::no;
      continue;
    }
    const std::vector<u64> numbers = counts_of(line, kSampleBytes);
    if (!line.empty() && (numbers.empty() || vertex >= header->vertices)) return Match::no;
    ++vertex;
    for (u64 i = header->vertex_values; i < numbers.size(); i += header->weighted ? 2 : 1) {
      if (numbers[i] == 0 || numbers[i] == vertex || numbers[i] > header->vertices)
        return Match::no;
      arcs.push_back(edge_key(static_cast<u32>(vertex), static_cast<u32>(numbers[i])));
    }
  }
  if (!header || (sample.whole && arcs.size() != 2 * header->edges)) return Match::no;
  std::sort(arcs.begin(), arcs.end());
  u64 pairs = 0;
  for (const u64 arc : arcs) {
    if (target_of(arc) > vertex && !sample.whole) continue;
    if (!std::binary_search(arcs.begin(), arcs.end(), reversed(arc))) return Match::no;
    ++pairs;
  }
  return pairs >= 4 ? Match::likely : Match::no;
}

class MetisReader {
 public:
  MetisReader(Reading& reading, Input& input, const MetisHeader& header)
      : reading_(reading),
        input_(input),
        header_(header),
        edges_(reading,
               reading.begin({input.name(), false,
                              header.weighted ? WeightKind::strengths : WeightKind::none})),
        lenient_(reading.options.directed || reading.options.skip_bad_lines),
        downward_(reading.make_spool()) {}

  void read() {
    reading_.declare_vertices(input_, 1, header_.vertices);
    if (header_.vertex_values > 0)
      reading_.notice(input_, "ignored the vertices' sizes and weights");
    u64 vertex = 0;
    for (; vertex < header_.vertices && skip_comment_lines(input_, "%"); skip_line(input_))
      read_line(++vertex);
    for (downward_.rewind(); !symmetry_.holds() && !downward_.at_end();) {
      const auto key = downward_.get<u64>();
      edges_.add(source_of(key), target_of(key), header_.weighted ? downward_.get<double>() : 1);
    }
    edges_.flush();
    // Loops are counted once by some writers and twice by others.
    const bool complete = entries_ == 2 * header_.edges || entries_ + loops_ == 2 * header_.edges ||
                          (reading_.options.directed == true && entries_ == header_.edges);
    // The empty line of a last, isolated vertex is easily lost with the last line break.
    if (!complete || vertex + 1 != header_.vertices)
      reading_.check_count(input_, header_.vertices, vertex, "vertices");
    for (; skip_comment_lines(input_, "%"); skip_line(input_)) {
      if (next_word(input_).empty()) continue;
      reading_.bad_line(input_, input_.line,
                        fmt::format("the header's {} vertices have all had their line (--from snap "
                                    "reads an edge list)",
                                    header_.vertices));
    }
    if (!symmetry_.holds() && !lenient_) {
      fail(
          "{}: some edge is listed from only one of its ends, or with two weights; use "
          "--undirected to take it all the same, or --directed to read arcs",
          input_.name());
    }
    if (complete) return;
    // Every vertex has had its line, so the file is not truncated.
    if (!symmetry_.holds() && entries_ >= header_.edges && entries_ < 2 * header_.edges) {
      return reading_.notice(input_,
                             fmt::format("some edges are listed from only one of their ends: there "
                                         "are {} neighbours for {} edges",
                                         format_count(entries_), format_count(header_.edges)));
    }
    const std::string cause = fmt::format(
        "the header declares {} edges, each with two entries, but the lines have {} entries",
        format_count(header_.edges), format_count(entries_));
    if (reading_.options.skip_bad_lines) return reading_.notice(input_, cause);
    fail("{}: {}; mend the header, or use --skip-bad-lines to take what is there", input_.name(),
         cause);
  }

 private:
  void read_line(u64 vertex) {
    for (u64 i = 0; i < header_.vertex_values; ++i) {
      if (is_numeral(next_word(input_))) continue;
      return reading_.bad_line(input_, input_.line,
                               fmt::format("the line should begin with {} vertex sizes or weights",
                                           header_.vertex_values));
    }
    for (std::string_view word; !(word = next_word(input_)).empty();) {
      const u64 neighbour = parse_id(word).value_or(0);
      if (neighbour == 0 || neighbour > header_.vertices)
        return report_bad_id(reading_, input_, word, 1, header_.vertices);
      const auto weight = header_.weighted ? parse_weight(word = next_word(input_)) : 1;
      if (!weight) {
        return reading_.bad_line(
            input_, input_.line,
            fmt::format("neighbour {} has {} for a weight", neighbour, quote(word)));
      }
      ++entries_;
      loops_ += neighbour == vertex ? 1 : 0;
      symmetry_.add(vertex, neighbour, reading_.options.ignore_weights ? 1 : *weight);
      if (vertex <= neighbour || reading_.options.directed == true) {
        edges_.add(vertex, neighbour, *weight);
      } else if (lenient_) {
        downward_.put(vertex << 32 | neighbour);
        if (header_.weighted) downward_.put(*weight);
      }
    }
  }

  Reading& reading_;
  Input& input_;
  MetisHeader header_;
  EdgeBuffer edges_;
  bool lenient_;  ///< An edge may be listed from one end only.
  /// Each edge is taken from its lower end. The other entries wait here, in case one is unpaired.
  Spool downward_;
  Symmetry symmetry_;
  u64 entries_ = 0;
  u64 loops_ = 0;
};

void read_metis(Reading& reading, Input& input) {
  const std::string line(peek_past_comments(input, "%").value_or(""));
  const auto header = parse_metis_header(line);
  if (!header) {
    fail_line(input, input.line,
              "expected METIS's 'vertices edges [fmt [ncon]]', but found " + quote(line) +
                  "; --from snap reads an edge list");
  }
  check_plausible(input, header->edges, "edges");
  skip_line(input);
  MetisReader(reading, input, *header).read();
}

void write_metis(Writing& writing) {
  writing.prepare({.first_number = 1, .loops = false, .both_directions = true});
  writing.drop_direction();
  if (writing.weighted() && !writing.weights_are_whole(1, INT32_MAX)) {
    const std::string rule = "METIS takes only whole weights from 1 to 2^31 - 1";
    if (writing.options.weight_scale || writing.options.weights != ExportWeights::automatic)
      fail("{}; use a --weight-scale that gives such weights, or --weights none", rule);
    writing.notice(rule +
                   ", so the weights are left out; --weight-scale multiplies and rounds them");
    writing.drop_weights();
  }
  OutputStream& out = writing.out();
  out.write(fmt::format("{} {}{}\n", writing.info().vertices, writing.info().edges,
                        writing.weighted() ? " 1" : ""));
  u64 vertex = 0;
  bool line_begun = false;
  double total = 0;
  const auto end_lines_before = [&](u64 next) {
    for (; vertex < next; ++vertex, line_begun = false) out.put('\n');
  };
  writing.stream({}, [&](ExportBatch& batch) {
    for (size_t i = 0; i < batch.keys.size(); ++i) {
      end_lines_before(source_of(batch.keys[i]));
      if (std::exchange(line_begun, true)) out.put(' ');
      out.put_number(u64{1} + target_of(batch.keys[i]));
      if (batch.weights.empty()) continue;
      out.put(' ');
      out.put_weight(batch.weights[i]);
      total += batch.weights[i];
    }
  });
  end_lines_before(writing.info().vertices);
  if (total > INT32_MAX) {
    writing.notice(
        "the sum of the weights, from both ends, passes 2^31 - 1, so a 32-bit gpmetis may report a "
        "negative cut; a smaller --weight-scale avoids that");
  }
}

}  // namespace

std::vector<Format> metis_formats() {
  return {{.name = "metis",
           .extensions = {".graph", ".metis", ".mgraph"},
           .recognise = recognise_metis,
           .read = read_metis,
           .write = write_metis}};
}

}  // namespace slim::formats
