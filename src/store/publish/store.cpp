// Opening and saving stores.
#include "base/fail.hpp"
#include "cluster/cluster.hpp"
#include "store/codec/block_file.hpp"
#include "store/tables/store_writer.hpp"
#include "system/output.hpp"
#include "system/progress.hpp"

namespace slim {

void copy_shard(Context& context, const Store& from, const std::string& table, const Shard& shard,
                File to) {
  const BlockFile source(from, table, shard);
  BlockFileWriter copy(std::move(to), shard.number);
  EncodedBlock block;
  for (size_t number = 0; number < source.index().size(); ++number) {
    check_cancelled(context);
    block.entry = source.index()[number];
    source.read(number, block.bytes, [&](size_t, std::span<const u8>) { copy.append(block); });
  }
  copy.finish();
}

void link_tables(Context& context, const Store& store, const fs::path& folder,
                 const std::function<File(const std::string&)>& create) {
  for (const auto& [name, table] : manifest_of(store).tables) {
    for (const Shard& shard : table.shards) {
      const std::string file = shard_file_name(name, shard.number);
      if (store.data().temporary && try_link(store.data().folder / file, folder / file)) continue;
      copy_shard(context, store, name, shard, create(file));
    }
  }
}

namespace {

void publish(Context& context, const Store& store, const fs::path& folder, bool overwrite) {
  if (is_stream(folder)) fail_usage("a store is a folder, so it cannot go to {}", folder.string());
  const auto output = open_output(context, folder, overwrite);
  check_cancelled(context);
  make_folder(output->staging());
  const auto create = [&](const std::string& name) {
    return File::create(output->staging() / name, (folder / name).string());
  };
  // A temporary store is linked and not moved, so that it outlives a failure here.
  link_tables(context, store, output->staging(), create);
  const std::string text = format_manifest(manifest_of(store));
  create(kManifestFile).write(text.data(), text.size());
  output->commit();
}

}  // namespace

Store Store::open(const fs::path& folder) {
  std::error_code error;
  if (!fs::is_directory(folder, error)) {
    fail("{} is not a store: {}", folder.string(),
         fs::exists(folder, error) ? "a store is a folder" : "there is no such folder");
  }
  constexpr u64 kMaxManifestBytes = 4 * kMiB;
  const File file = File::open_regular(folder / kManifestFile);
  if (file.size() > kMaxManifestBytes) fail_damaged(file.name(), "it is too large");
  std::string text(file.size(), '\0');
  file.read_at(0, text.data(), text.size());

  auto data = std::make_shared<StoreData>();
  data->folder = folder;
  data->manifest = parse_manifest(text, file.name());
  data->info = data->manifest.info();
  data->info.bytes += text.size();
  return Store(std::move(data));
}

const StoreInfo& Store::info() const { return data_->info; }

void Store::save(Context& context, const fs::path& folder, bool overwrite) const {
  refuse_overlap(data_->folder, folder);
  on_leader(context, [&] { publish(context, *this, folder, overwrite); });
}

}  // namespace slim
