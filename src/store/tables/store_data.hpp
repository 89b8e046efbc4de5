// The inside of a `Store`.
#pragma once

#include "store/publish/temporary_folder.hpp"
#include "store/tables/manifest.hpp"

namespace slim {

class Traversal;

struct StoreData {
  fs::path folder;
  Manifest manifest;
  StoreInfo info;
  std::shared_ptr<TemporaryFolder> temporary;  ///< Null once the store has a place of its own.
  std::weak_ptr<Traversal> traversal;          ///< Shared for as long as someone holds it.
  std::optional<Store> expanded;  ///< The edges of a summary, once they have been asked for.
};

inline const Manifest& manifest_of(const Store& store) { return store.data().manifest; }

/// Copies a file of a store, verifying it on the way.
void copy_shard(Context& context, const Store& from, const std::string& table, const Shard& shard,
                File to);

}  // namespace slim
