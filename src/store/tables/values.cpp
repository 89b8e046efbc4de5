#include "store/tables/values.hpp"

#include <algorithm>

#include "store/codec/series.hpp"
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
  store.manifest().tables[table] = {.kind = Table::Kind::values, .shards = {file->finish()}};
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
