// The inside of a `Store`.
#pragma once

#include <mutex>

#include "store/publish/temporary_folder.hpp"
#include "store/tables/manifest.hpp"

namespace slim {

/// Constant once the store has been handed out, but for what the mutex guards.
struct StoreData {
  fs::path folder;
  Manifest manifest;
  StoreInfo info;
  std::shared_ptr<TemporaryFolder> temporary;  ///< Null if the store has a place of its own.
  std::mutex expanding;
  std::optional<Store> expanded;  ///< The edges of a summary, once they have been asked for.
};

inline const Manifest& manifest_of(const Store& store) { return store.data().manifest; }

/// Copies a file of a store, verifying it on the way.
void copy_shard(Context& context, const Store& from, const std::string& table, const Shard& shard,
                File to);

}  // namespace slim
