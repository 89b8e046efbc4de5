// Pairs of little-endian unsigned integers, and nothing else.
#include <limits>

#include "formats/adjacency/lists.hpp"

namespace slim::formats {
namespace {

template <typename Id>
void read_pairs(Reading& reading, Input& input) {
  EdgeBuffer edges(reading, reading.begin({input.name()}));
  while (!input.peek(1).empty()) {
    const auto source = input.take<Id>("a pair of ids");
    edges.add(source, input.take<Id>("a pair of ids"));
  }
  edges.flush();
}

template <typename Id>
void write_pairs(Writing& writing) {
  Capacity capacity{.direction = false, .isolated_vertices = false, .weights = false};
  if (writing.info().named || writing.greatest_id() > std::numeric_limits<Id>::max())
    capacity.first_number = 0;
  writing.prepare(capacity);
  const auto render = [](ExportBatch& batch) {
    for (const u64 id : batch.ids) append_bytes(batch.bytes, static_cast<Id>(id));
    if (!batch.ids.empty()) return;
    for (const u64 key : batch.keys) {
      append_bytes(batch.bytes, Id{source_of(key)});
      append_bytes(batch.bytes, Id{target_of(key)});
    }
  };
  writing.stream(render, [&](ExportBatch& batch) { writing.out().write(batch.bytes); });
}

}  // namespace

std::vector<Format> raw_pair_formats() {
  return {
      {"u32", {".u32"}, true, nullptr, read_pairs<u32>, write_pairs<u32>, Records::pairs, true},
      {"u64", {".u64"}, true, nullptr, read_pairs<u64>, write_pairs<u64>, Records::pairs, true}};
}

}  // namespace slim::formats
