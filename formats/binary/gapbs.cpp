// GAPBS's serialised graphs, .sg and .wsg: a direction byte, the numbers of arcs and vertices, then
// offsets and entries. A directed graph has a second set, of in-neighbours.
#include "base/fail.hpp"
#include "base/text.hpp"
#include "formats/adjacency/lists.hpp"

namespace slim::formats {
namespace {

constexpr u64 kSerialHeaderBytes = 17;

template <bool kWeighted>
constexpr u64 list_bytes(u64 vertices, u64 arcs) {
  return 8 * (vertices + 1) + (kWeighted ? 8 : 4) * arcs;
}

/// There is no magic number, but the header fixes the file's size.
template <bool kWeighted>
Match recognise_serialised(const Sample& sample) {
  const std::string_view head = sample.head;
  if (head.size() < kSerialHeaderBytes + 8 || static_cast<u8>(head[0]) > 1) return Match::no;
  const auto arcs = load<u64>(&head[1]);
  const auto vertices = load<u64>(&head[9]);
  if (arcs == 0 || arcs >> 48 != 0 || vertices >> 32 != 0 || load<u64>(&head[17]) != 0)
    return Match::no;
  const u64 size =
      kSerialHeaderBytes + (head[0] == 1 ? 2 : 1) * list_bytes<kWeighted>(vertices, arcs);
  return (sample.whole ? head.size() : sample.file_size) == size ? Match::certain : Match::no;
}

template <bool kWeighted>
void read_serialised(Reading& reading, Input& input) {
  const auto directed = input.take<u8>("the header");
  const auto arcs = input.take<u64>("the header");
  const auto vertices = input.take<u64>("the header");
  if (directed > 1) fail_offset(input, 0, "a GAPBS graph begins with a byte of 0 or 1");
  check_plausible(input, arcs, "arcs");
  EdgeBuffer edges(reading, reading.begin({input.name(), directed == 1,
                                           kWeighted ? WeightKind::lengths : WeightKind::none}));
  reading.declare_vertices(input, 0, vertices);

  ListOwners owners(reading, arcs);
  for (u64 vertex = 0; vertex <= vertices; ++vertex) {
    const auto offset = input.take<u64>("the offsets");
    if (!owners.add_offset(offset) || (vertex == vertices && offset != arcs))
      fail_offset(input, input.offset() - 8,
                  fmt::format("the offsets must rise from 0 to {}", arcs));
  }
  const bool takes_all = directed == 1 || reading.options.directed;
  Symmetry symmetry;
  for (u64 arc = 0; arc < arcs; ++arc) {
    const u64 source = owners.next();
    const auto target = input.take<u32>("the neighbours");
    if (target >= vertices)
      fail_offset(
          input, input.offset() - 4,
          fmt::format("the id {} is out of range: there are {} vertices", target, vertices));
    const double weight = kWeighted ? input.take<std::int32_t>("the neighbours") : 1;
    symmetry.add(source, target, weight);
    if (takes_all || source <= target) edges.add(source, target, weight);
  }
  edges.flush();
  const u64 end = input.offset() + (directed == 1 ? list_bytes<kWeighted>(vertices, arcs) : 0);
  input.drain();
  if (input.offset() != end) {
    fail_offset(input, std::min(end, input.offset()),
                input.offset() < end
                    ? "the file is cut short; fetch or make it again"
                    : "the graph ends before the file does; --from wsg reads weights");
  }
  if (!takes_all && !symmetry.holds()) {
    fail(
        "{}: the graph is marked as undirected, but not every arc has its reverse; choose with "
        "--directed or --undirected",
        input.name());
  }
}

template <bool kWeighted>
void write_serialised(Writing& writing) {
  const StoreInfo& info = writing.info();
  if (info.vertices > INT32_MAX)
    fail("GAPBS takes at most 2^31 - 1 vertices, and this graph has {}",
         format_count(info.vertices));
  writing.prepare(
      {.first_number = 0, .loops = false, .weights = kWeighted, .both_directions = true});
  if (writing.weighted() && !writing.weights_are_whole(INT32_MIN, INT32_MAX)) {
    fail(
        "a .wsg file holds only whole 32-bit weights, and this graph has others; multiply and "
        "round "
        "them with --weight-scale, or write .sg or .wel");
  }
  if (kWeighted && !writing.weighted())
    writing.notice("the graph has no weights, so each edge gets 1");
  OutputStream& out = writing.out();
  out.put(static_cast<u8>(info.directed));
  out.put(writing.entries());
  out.put(info.vertices);
  const auto render = [](ExportBatch& batch) {
    for (size_t i = 0; i < batch.keys.size(); ++i) {
      append_bytes(batch.bytes, target_of(batch.keys[i]));
      if (kWeighted)
        append_bytes(batch.bytes,
                     static_cast<std::int32_t>(batch.weights.empty() ? 1 : batch.weights[i]));
    }
  };
  for (const bool transposed : {false, true}) {
    if (transposed && !info.directed) break;
    DeferredBytes entries(writing.context);
    stream_lists(
        writing, [&](u64 offset) { out.put(offset); }, render,
        [&](ExportBatch& batch) { entries.write(batch.bytes); }, transposed);
    out.put(writing.entries());
    entries.copy_to(out);
  }
}

}  // namespace

std::vector<Format> gapbs_formats() {
  return {{"sg",
           {".sg"},
           true,
           recognise_serialised<false>,
           read_serialised<false>,
           write_serialised<false>},
          {"wsg",
           {".wsg"},
           true,
           recognise_serialised<true>,
           read_serialised<true>,
           write_serialised<true>}};
}

}  // namespace slim::formats
