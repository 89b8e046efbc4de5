#include "store/tables/store_writer.hpp"

namespace slim {

StoreWriter::StoreWriter(Context& context, StoreShape shape, Sharing sharing)
    : context_(context),
      folder_(std::make_shared<TemporaryFolder>(context, sharing)),
      manifest_{.vertices = shape.vertices,
                .directed = shape.directed,
                .weights = shape.weights,
                .history = std::move(shape.history)} {}

StoreWriter::StoreWriter(Context& context, const Store& parent, Sharing sharing)
    : StoreWriter(context, StoreShape{}, sharing) {
  manifest_ = manifest_of(parent);
  manifest_.tables.clear();
  manifest_.summary.reset();
  for (const auto& table : {kIdTable, kLoopTable, kMergedIdTable, kMergedIntoTable}) {
    copy_table(parent, table);
  }
  for (const std::string& table : manifest_.factor_tables()) copy_table(parent, table);
}

void StoreWriter::set_ids(const std::string& table, u64 count, const IdInfo& ids) {
  if (table == kIdTable) {
    manifest_.vertices = count;
    manifest_.ids = ids;
  } else {
    manifest_.merged = {count, ids};
  }
}

void StoreWriter::copy_table(const Store& from, const std::string& table) {
  const Table& source = manifest_of(from).table(table);
  if (source.shards.empty()) return;
  for (const Shard& shard : source.shards) {
    if (!folder_->is_mine()) break;
    copy_shard(context_, from, table, shard, folder_->create(shard_file_name(table, shard.number)));
  }
  manifest_.tables[table] = source;
}

std::unique_ptr<BlockFileWriter> StoreWriter::create_shard(const std::string& table,
                                                           u64 number) const {
  const bool wanted = folder_->is_mine() || table == kEdgeTable;
  return std::make_unique<BlockFileWriter>(
      wanted ? folder_->create(shard_file_name(table, number)) : File::create("/dev/null"), number);
}

Store StoreWriter::finish() { return write_manifest(context_, folder_, manifest_); }

Store write_manifest(Context& context, const std::shared_ptr<TemporaryFolder>& folder,
                     const Manifest& manifest) {
  if (folder->is_mine()) {
    const std::string text = format_manifest(manifest);
    File file = folder->create(kManifestFile);
    file.write(text.data(), text.size());
    file.close();
  }
  return open_temporary(context, folder);
}

}  // namespace slim
