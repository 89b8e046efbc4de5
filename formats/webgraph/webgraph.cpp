// Reads a graph in WebGraph's BV format from its .graph, .properties and .offsets files. The arcs
// come in a store's own order, so the sink is told that they need no sorting.
#include "base/fail.hpp"
#include "base/text.hpp"
#include "formats/format.hpp"
#include "formats/reading.hpp"
#include "formats/webgraph/list_reader.hpp"
#include "system/parallel.hpp"

namespace slim::formats {
namespace {

/// The fallback for a sink that does not take sorted arcs.
void add_as_batches(Reading& reading, const SortedArcs& next) {
  struct Item {
    Vec<u64> keys;
    Vec<u64> loops;
    EdgeBatch batch;
  };
  const auto add = [&](Item& item) {
    append(item.keys, item.loops.data(), item.loops.size());
    item.batch.set_ends(item.keys);
    reading.sink.add(item.batch);
  };
  pipeline<Item>(reading.context, [&](Item& item) { return next(item.keys, item.loops); },
                 {{Step<Item>::parallel, add}});
}

void read_webgraph(Reading& reading, Input& input) {
  auto properties = reading.open_beside(input, ".properties");
  if (!properties) {
    fail("{} is binary, as WebGraph's BV format is, but {} is not beside it; fetch that file too",
         input.name(), input.origin().beside(".properties").name());
  }
  const webgraph::Coding coding = webgraph::read_coding(std::move(*properties));
  auto offsets = reading.open_optional(input, ".offsets");
  webgraph::ListReader lists(reading.context, coding, input, offsets ? &*offsets : nullptr);
  reading.begin({input.name(), true});
  reading.declare_vertices(input, 0, coding.vertices);

  const bool sorted = reading.only_file && reading.sink.begin_sorted();
  const auto add = [&](const SortedArcs& next) {
    if (sorted) return reading.sink.add_sorted(next);
    add_as_batches(reading, next);
  };
  while (lists.decode_in_parallel())
    add([&](Vec<u64>& keys, Vec<u64>& loops) { return lists.take(keys, loops); });
  add([&](Vec<u64>& keys, Vec<u64>& loops) {
    while (!lists.take(keys, loops)) {
      if (!lists.decode_in_order()) return false;
    }
    return true;
  });
  if (lists.arcs() != coding.arcs) {
    fail("{} has {} arcs, but its .properties file declares {}; fetch both again", input.name(),
         format_count(lists.arcs()), format_count(coding.arcs));
  }
  if (offsets && lists.gave_up_offsets()) {
    reading.notice(*offsets,
                   "ignored, since it does not match the graph; "
                   "that was read correctly, but on one thread");
  }
}

}  // namespace

std::vector<Format> webgraph_formats() {
  return {{"bv", {".graph"}, true, nullptr, read_webgraph}};
}

}  // namespace slim::formats
