// The inside of a `Store`.
#pragma once

#include "store/publish/temporary_folder.hpp"
#include "store/tables/manifest.hpp"
#include "system/mapped_file.hpp"

namespace slim {

/// Constant once the store has been handed out.
struct StoreData : std::enable_shared_from_this<StoreData> {
  /// Opens one of the store's files.
  [[nodiscard]] MappedFile open(const std::string& name) const;

  fs::path folder;                            ///< Or the tar file.
  std::map<std::string, FileExtent> members;  ///< Empty unless the store is a tar file.
  Manifest manifest;
  StoreInfo info;
  std::shared_ptr<TemporaryFolder> temporary;  ///< Null if the store has a place of its own.
};

inline const Manifest& manifest_of(const Store& store) { return store.data().manifest; }

/// The size of the store as a tar file.
u64 bytes_as_tar(const Store& store);

/// Copies a file of a store, verifying it on the way.
void copy_shard(Context& context, const Store& from, const std::string& table, const Shard& shard,
                File to);

}  // namespace slim
