#include "store/tables/values.hpp"

#include <algorithm>

#include "external/array.hpp"
#include "store/codec/series.hpp"
#include "system/parallel.hpp"
#include "system/progress.hpp"
#include "system/runtime.hpp"

namespace slim {

void write_values(StoreWriter& store, const std::string& table,
                  const std::function<double(Vertex)>& value) {
  const u64 vertices = store.manifest().items_of(table);
  if (vertices == 0) return;
  const auto file = store.create_shard(table, 0);
  Vec<double> values;
  EncodedBlock block;
  for (u64 first = 0; first < vertices; first += values.size()) {
    check_cancelled(store.context());
    values.resize(std::min<u64>(store.context().runtime().layout.block_items, vertices - first));
    u64 digest = 0;
    for (size_t i = 0; i < values.size(); ++i) {
      values[i] = value(static_cast<Vertex>(first + i));
      digest += value_digest(first + i, values[i]);
    }
    block.bytes.clear();
    SeriesWriter(block.bytes).reals(values);
    block.seal(first, first + values.size() - 1, values.size(), digest);
    file->append(block);
  }
  store.add_table(table, {.kind = Table::Kind::values, .shards = {file->finish()}});
}

void write_values(StoreWriter& store, const std::string& table, const VertexArray<float>& values) {
  if (values.size() == 0) return;
  struct Item {
    u64 first;
    EncodedBlock block;
  };
  const u64 items = store.context().runtime().layout.block_items;
  const auto end_of = [&](u64 first) { return std::min(first + items, values.size()); };
  u64 next = 0;
  const auto find_block = [&](Item& item) {
    // The first block is always written, so that a table of zeros is not taken for a missing one.
    for (bool found = next == 0; next < values.size(); next += items) {
      values.data()->written().for_each_run(next, end_of(next), [&](u64, u64) { found = true; });
      if (found) break;
    }
    item.first = std::exchange(next, next + items);
    return item.first < values.size();
  };
  const auto encode = [&](Item& item) {
    Vec<float> floats(end_of(item.first) - item.first);
    values.read(item.first, floats);
    Vec<double> reals(floats.size());
    u64 digest = 0;
    bool wanted = item.first == 0;
    for (size_t i = 0; i < floats.size(); ++i) {
      reals[i] = floats[i] + 0.0;  // Turns -0 into 0.
      if (reals[i] == 0) continue;
      digest += value_digest(item.first + i, reals[i]);
      wanted = true;
    }
    item.block.bytes.clear();
    if (!wanted) return;
    SeriesWriter(item.block.bytes).reals(reals);
    item.block.seal(item.first, item.first + reals.size() - 1, reals.size(), digest);
  };
  const auto file = store.create_shard(table, 0);
  const auto append = [&](Item& item) {
    if (!item.block.bytes.empty()) file->append(item.block);
  };
  pipeline<Item>(store.context(), find_block,
                 {{Step<Item>::parallel, encode}, {Step<Item>::in_order, append}});
  store.add_table(table, {.kind = Table::Kind::sparse_values, .shards = {file->finish()}});
}

void scan_values(Context& context, const Store& store, const std::string& table,
                 const std::function<void(u64, std::span<const double>)>& visit) {
  const Manifest& manifest = manifest_of(store);
  const bool sparse = manifest.table(table).kind == Table::Kind::sparse_values;
  for (const Shard& only : manifest.table(table).shards) {
    const BlockFile file(store, table, only);
    parallel_for(context, file.index().size(), [&](size_t number) {
      const BlockEntry& entry = file.index()[number];
      Vec<u8> bytes;
      Vec<double> values;
      file.read(number, bytes, [&](size_t, std::span<const u8> block) {
        if (sparse &&
            (entry.last >= manifest.vertices || entry.last - entry.first + 1 != entry.count)) {
          throw BadBlock("its vertices are out of range");
        }
        SeriesReader reader(block);
        reader.reals(entry.count, values);
        reader.finish();
      });
      visit(sparse ? entry.first : file.items_before(number), values);
    });
  }
}

VertexArray<float> read_values(Context& context, const Store& store, const std::string& table) {
  VertexArray<float> array(context, store.info().vertices);
  scan_values(context, store, table, [&](u64 first, std::span<const double> values) {
    // Stretches of zeros are not written, so that they go on costing nothing.
    constexpr size_t kStretch = 1024;
    Vec<float> floats(values.size());
    std::ranges::transform(values, floats.begin(),
                           [](double value) { return static_cast<float>(value); });
    const auto is_zero = [&](size_t at) {
      return std::all_of(&floats[at], floats.data() + std::min(at + kStretch, floats.size()),
                         [](float f) { return std::bit_cast<u32>(f) == 0; });
    };
    for (size_t begin = 0; begin < floats.size(); begin += kStretch) {
      size_t end = begin;
      while (end < floats.size() && !is_zero(end)) end = std::min(end + kStretch, floats.size());
      array.write(first + begin, std::span(floats).subspan(begin, end - begin));
      begin = end;
    }
  });
  return array;
}

ValueCursor::ValueCursor(const Store& store, const std::string& table) {
  for (const Shard& only : manifest_of(store).table(table).shards) {
    file_ = std::make_unique<BlockFile>(store, table, only);
  }
}

void ValueCursor::read_block() {
  file_->read(next_block_++, bytes_, [&](size_t block, std::span<const u8> bytes) {
    SeriesReader reader(bytes);
    reader.reals(file_->index()[block].count, values_);
    reader.finish();
  });
  at_ = 0;
}

}  // namespace slim
