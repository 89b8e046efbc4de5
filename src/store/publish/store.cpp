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
  BlockFile(from, table, shard).copy([&](std::span<const u8> bytes) {
    check_cancelled(context);
    to.write(bytes.data(), bytes.size());
  });
  to.close();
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

void write_tar(Context& context, const Store& store, File file, std::string folder) {
  if (folder.size() > 60) folder = "graph.slim";  // A long name would take further headers.
  TarWriter tar(file);
  const std::string text = format_manifest(manifest_of(store));
  tar.begin_member(folder + "/" + kManifestFile, text.size());
  tar.write({reinterpret_cast<const u8*>(text.data()), text.size()});
  for (const auto& [name, table] : manifest_of(store).tables) {
    for (const Shard& shard : table.shards) {
      tar.begin_member(folder + "/" + shard_file_name(name, shard.number), shard.bytes);
      BlockFile(store, name, shard).copy([&](std::span<const u8> bytes) {
        check_cancelled(context);
        tar.write(bytes);
      });
    }
  }
  tar.finish();
  file.close();
}

void publish(Context& context, const Store& store, const fs::path& folder, bool overwrite) {
  if (names_a_tar_store(folder)) {
    const auto output = open_output(context, folder, overwrite);
    write_tar(context, store, output->create_file(), folder.stem());
    return output->commit();
  }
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

u64 bytes_as_tar(const Store& store) {
  u64 bytes =
      TarWriter::member_bytes(format_manifest(manifest_of(store)).size()) + TarWriter::kEndBytes;
  for (const auto& [name, table] : manifest_of(store).tables) {
    for (const Shard& shard : table.shards) bytes += TarWriter::member_bytes(shard.bytes);
  }
  return bytes;
}

MappedFile StoreData::open(const std::string& name) const {
  if (members.empty()) return MappedFile(folder / name);
  const auto member = members.find(name);
  if (member == members.end()) fail_damaged(folder.string(), "it lacks the member " + name);
  return {resolved(folder), member->second, (folder / name).string()};
}

Store Store::open(const fs::path& folder) {
  auto data = std::make_shared<StoreData>();
  data->folder = folder;
  std::error_code error;
  if (fs::is_regular_file(folder, error)) data->members = store_in_tar(folder);
  if (data->members.empty() && !fs::is_directory(folder, error)) {
    fail("{} is not a store: {}", folder.string(),
         fs::exists(folder, error) ? "a store is a folder, or a plain tar file of one"
                                   : "there is no such folder");
  }
  constexpr u64 kMaxManifestBytes = 4 * kMiB;
  const MappedFile file = data->open(kManifestFile);
  if (file.size() > kMaxManifestBytes) fail_damaged(file.name(), "it is too large");
  std::string text(file.size(), '\0');
  file.read_at(0, text.data(), text.size());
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
