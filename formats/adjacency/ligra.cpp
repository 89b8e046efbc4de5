// Ligra's and PBBS's AdjacencyGraph: n, m, n offsets, m targets and, if weighted, m weights.
#include "base/fail.hpp"
#include "base/text.hpp"
#include "formats/adjacency/lists.hpp"
#include "formats/stream/digits.hpp"
#include "formats/text/words.hpp"

namespace slim::formats {
namespace {

constexpr std::string_view kPlainWord = "AdjacencyGraph";
constexpr std::string_view kWeightedWord = "WeightedAdjacencyGraph";

Match recognise_ligra(const Sample& sample) {
  const std::string_view text =
      sample.head.substr(std::min(sample.head.find_first_not_of(" \t\r\n"), sample.head.size()));
  return text.starts_with(kPlainWord) || text.starts_with(kWeightedWord) ? Match::certain
                                                                         : Match::no;
}

std::string_view expect_word(Input& input, std::string_view what) {
  const std::string_view word = next_word_anywhere(input);
  if (word.empty()) {
    fail_line(
        input, input.line,
        fmt::format("the file ends with fewer {} than the header declares; fetch it again", what));
  }
  return word;
}

u64 expect_count(Input& input, std::string_view what) {
  const std::string_view word = expect_word(input, what);
  const auto count = parse_id(word);
  if (!count)
    fail_line(input, input.line,
              fmt::format("{} is no whole number, as {} are", quote(word), what));
  return *count;
}

void read_ligra(Reading& reading, Input& input) {
  const std::string kind(next_word_anywhere(input));
  if (kind != kPlainWord && kind != kWeightedWord)
    fail_line(input, input.line, fmt::format("expected {} or {}", kPlainWord, kWeightedWord));
  const bool weighted = kind == kWeightedWord;
  const u64 vertices = expect_count(input, "sizes");
  const u64 arcs = expect_count(input, "sizes");
  check_plausible(input, arcs, "arcs");
  EdgeBuffer edges(
      reading,
      reading.begin({input.name(), {}, weighted ? WeightKind::strengths : WeightKind::none}));
  reading.declare_vertices(input, 0, vertices);

  ListOwners owners(reading, arcs);
  for (u64 vertex = 0; vertex < vertices; ++vertex) {
    if (!owners.add_offset(expect_count(input, "offsets")))
      fail_line(input, input.line, fmt::format("the offsets must rise from 0 to at most {}", arcs));
  }
  Spool targets = reading.make_spool();
  Symmetry symmetry;
  const auto add = [&](u64 target, double weight) {
    const u64 source = owners.next();
    edges.add(source, target, weight);
    symmetry.add(source, target);
  };
  for (u64 arc = 0; arc < arcs; ++arc) {
    const u64 target = expect_count(input, "targets");
    if (target >= vertices)
      fail_line(input, input.line,
                fmt::format("the id {} is out of range: there are {} vertices", target, vertices));
    if (weighted) {
      targets.put(static_cast<u32>(target));
    } else {
      add(target, 1);
    }
  }
  for (targets.rewind(); !targets.at_end();) {
    const std::string_view word = expect_word(input, "weights");
    const auto weight = parse_weight(word);
    if (!weight)
      fail_line(input, input.line,
                fmt::format("the weight {} is not a finite number", quote(word)));
    add(targets.get<u32>(), *weight);
  }
  edges.flush();
  if (!next_word_anywhere(input).empty())
    fail_line(input, input.line, "there are more numbers than the header declares");
  symmetry.suggest_direction(reading, input);
}

void write_ligra(Writing& writing) {
  writing.prepare(
      {.first_number = 0, .direction = false, .whole_weights = true, .both_directions = true});
  OutputStream& out = writing.out();
  out.write(fmt::format("{}\n{}\n{}\n", writing.weighted() ? kWeightedWord : kPlainWord,
                        writing.info().vertices, writing.entries()));
  DeferredBytes targets(writing.context);
  DeferredBytes weights(writing.context);
  const auto put_offset = [&](u64 offset) {
    out.put_number(offset);
    out.put('\n');
  };
  const auto render = [](ExportBatch& batch) {
    std::array<char, kNumberRoom> text;
    for (const u64 key : batch.keys)
      batch.bytes.append(text.data(), write_number(text.data(), target_of(key))) += '\n';
    batch.bytes += ' ';  // The targets end here.
    for (const double weight : batch.weights)
      batch.bytes.append(text.data(), write_weight(text.data(), weight)) += '\n';
  };
  stream_lists(writing, put_offset, render, [&](ExportBatch& batch) {
    const std::string_view both = batch.bytes;
    const size_t gap = both.find(' ');
    targets.write(both.substr(0, gap));
    weights.write(both.substr(gap + 1));
  });
  targets.copy_to(out);
  weights.copy_to(out);
}

}  // namespace

std::vector<Format> ligra_formats() {
  return {{.name = "ligra",
           .extensions = {".ligra", ".adj"},
           .recognise = recognise_ligra,
           .read = read_ligra,
           .write = write_ligra}};
}

}  // namespace slim::formats
