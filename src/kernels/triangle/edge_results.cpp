#include "kernels/triangle/edge_results.hpp"

#include <bit>

#include "cluster/cluster.hpp"
#include "external/sorter.hpp"
#include "kernels/triangle/listing.hpp"
#include "system/parallel.hpp"
#include "traverse/pass/uses.hpp"
#include "traverse/scan.hpp"

namespace slim {
namespace {

/// In memory if that takes a small part of what is available.
Array result_array(Context& context, u64 size, size_t width) {
  const bool small = (size + Array::kPadding) * width <= available_memory(context) / 8;
  return {context, size, width, small ? Array::Place::memory : Array::Place::scratch};
}

u64 edge_of(u64 record) { return record; }
u64 edge_of(const Pair& record) { return record.key; }

template <typename T>
Pair record_of(u64 key, T value) {
  u64 bits = 0;
  store_at(&bits, value);
  return Pair::of(key, bits);
}

/// Sorts `make(key, value)` for each edge whose value is `wanted`, in one or both directions.
template <typename T, typename Record, typename Wanted, typename Make>
void sort_by_vertices(const OrientedGraph& graph, const Array& values, bool both_ways,
                      Sorter<Record>& sorter, Wanted wanted, Make make) {
  graph.scan("gathering the edges' results", [&](EdgeBlock& block) {
    Vec<T> space;
    const T* value = values.fetch(block.first, block.size(), space);
    Vec<Record> records(block.size() * (both_ways ? 2 : 1));
    size_t count = 0;
    for (size_t i = 0; i < block.size(); ++i) {
      const u64 key = block.keys[i];
      const size_t taken = wanted(value[i]) ? 1 : 0;
      records[count] = make(std::min(key, reversed(key)), value[i]);
      count += taken;
      if (!both_ways) continue;
      records[count] = make(std::max(key, reversed(key)), value[i]);
      count += taken;
    }
    sorter.add(std::span(records).first(count));
  });
  sorter.finish();
}

/// The store's edges get `value_of(record)` where they have a record, and `usual` elsewhere.
template <typename Record, typename T, typename Wanted, typename Make, typename ValueOf>
Array join_with_store(const OrientedGraph& graph, const Array& values, T usual, Wanted wanted,
                      Make make, ValueOf value_of) {
  Context& context = graph.context();
  const bool directed = graph.store().info().directed;
  const EdgeTable edges = edges_of(context, graph.store());
  Array result = result_array(context, edges.size(), sizeof(T));
  Sorter<Record> sorter(context, available_memory(context), graph.edges() * (directed ? 2 : 1));
  sort_by_vertices<T>(graph, values, directed, sorter, wanted, make);
  SortedCursor<Record> records(sorter);
  Vec<T> found;
  scan_edges_in_order(context, edges, "placing the edges' results", {}, [&](EdgeBlock& block) {
    found.assign(block.size(), usual);
    for (size_t i = 0; !records.done() && edge_of(records.peek()) <= block.keys.back();) {
      const Record record = records.take();
      while (block.keys[i] < edge_of(record)) ++i;
      if (block.keys[i] == edge_of(record)) found[i] = value_of(record);
    }
    result.write(block.first, block.size(), found.data());
  });
  return result;
}

}  // namespace

Array tally_triangles(const OrientedGraph& graph) {
  Array tallies = graph.new_column(sizeof(u32));
  list_triangles(graph, {.phase = "counting each edge's triangles", .tallies = &tallies},
                 [](ListingTask& task) {
                   u32* const low = task.low.triangles;
                   u32* const high = task.high.triangles;
                   task.for_each_step([&](const ListingStep& step) {
                     task.for_each_fan(step, [&](const Fan& fan) {
                       low[fan.uv] += fan.size;
                       for (u32 i = 0; i < fan.size; ++i) {
                         ++low[fan.uw[i]];
                         ++high[fan.vw[i]];
                       }
                       return true;
                     });
                   });
                 });
  combine_across(graph.context(), tallies,
                 [&](std::span<u8> piece) { sum_across(graph.context(), words_of<u32>(piece)); });
  return tallies;
}

void or_column_across(Context& context, Array& bytes) {
  combine_across(context, bytes,
                 [&](std::span<u8> piece) { or_across(context, words_of<u64>(piece)); });
}

void sum_whole_numbers_across(Context& context, Array& column) {
  combine_across(context, column, [&](std::span<u8> piece) {
    const std::span<u64> words = words_of<u64>(piece);
    for (u64& word : words) word = static_cast<u64>(static_cast<i64>(std::bit_cast<double>(word)));
    sum_across(context, words);
    for (u64& word : words) word = std::bit_cast<u64>(static_cast<double>(static_cast<i64>(word)));
  });
}

Array flags_in_store_order(const OrientedGraph& graph, const Array& marks, u8 mark) {
  return join_with_store<u64>(
      graph, marks, u8{0}, [mark](u8 value) { return value == mark; },
      [](u64 key, u8) { return key; }, [](u64) { return u8{1}; });
}

template <typename T>
Array in_store_order(const OrientedGraph& graph, const Array& values, T usual) {
  return join_with_store<Pair>(
      graph, values, usual, [usual](T value) { return value != usual; }, record_of<T>,
      [](const Pair& record) { return load<T>(&record.value); });
}

template Array in_store_order(const OrientedGraph&, const Array&, u32);
template Array in_store_order(const OrientedGraph&, const Array&, double);

Array in_adjacency_order(const OrientedGraph& graph, const Array& values) {
  Context& context = graph.context();
  Array result = result_array(context, 2 * graph.edges(), sizeof(u32));
  Sorter<Pair> sorter(context, available_memory(context), result.size());
  sort_by_vertices<u32>(
      graph, values, true, sorter, [](u32) { return true; }, record_of<u32>);
  SortedCursor<Pair> records(sorter);
  Vec<u32> part;
  for (u64 first = 0; first < result.size(); first += part.size()) {
    part.resize(std::min<u64>(kMaxBlockItems, result.size() - first));
    for (u32& value : part) value = static_cast<u32>(records.take().value);
    result.write(first, part.size(), part.data());
  }
  return result;
}

}  // namespace slim
