#pragma once

#include "store/codec/block_file.hpp"
#include "store/tables/store_data.hpp"

namespace slim {

/// Builds a temporary store. `EdgeWriter`, `IdWriter` and `write_values` add its tables.
/// When ranks share it, each writes its own shards of the edge table and the leader all the rest.
class StoreWriter {
 public:
  /// A store without vertices, to be described through `manifest()`.
  explicit StoreWriter(Context& context, Sharing sharing = Sharing::alone);
  /// A store with all that `parent` has but its edges: ids, self-loops, factor rules and history.
  StoreWriter(Context& context, const Store& parent, Sharing sharing = Sharing::alone);

  [[nodiscard]] Context& context() const { return context_; }
  Manifest& manifest() { return manifest_; }
  [[nodiscard]] const TemporaryFolder& folder() const { return *folder_; }

  void copy_table(const Store& from, const std::string& table);
  [[nodiscard]] std::unique_ptr<BlockFileWriter> create_shard(const std::string& table,
                                                              u64 number) const;
  Store finish();

 private:
  Context& context_;
  std::shared_ptr<TemporaryFolder> folder_;
  Manifest manifest_;
};

/// Completes the store whose tables are in the folder, and opens it.
Store write_manifest(Context& context, const std::shared_ptr<TemporaryFolder>& folder,
                     const Manifest& manifest);

}  // namespace slim
