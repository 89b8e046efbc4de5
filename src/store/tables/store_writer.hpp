#pragma once

#include "store/codec/block_file.hpp"
#include "store/tables/store_data.hpp"

namespace slim {

/// What a new store's manifest says from the start.
struct StoreShape {
  u64 vertices = 0;  ///< Their ids are their numbers, unless an `IdWriter` says otherwise.
  bool directed = false;
  WeightKind weights = WeightKind::none;
  std::vector<StageRecord> history{};

  /// That of a graph with the same vertex numbers and kind of edges, and no history.
  static StoreShape like(const StoreInfo& graph) {
    return {graph.vertices, graph.directed, graph.weights};
  }
};

/// Builds a temporary store. `EdgeWriter`, `IdWriter` and `write_values` add its tables.
/// When ranks share it, each writes its own shards of the edge table and the leader all the rest.
class StoreWriter {
 public:
  explicit StoreWriter(Context& context, StoreShape shape = {}, Sharing sharing = Sharing::alone);
  /// A store with all that `parent` has but its edges: ids, self-loops, factor rules and history.
  StoreWriter(Context& context, const Store& parent, Sharing sharing = Sharing::alone);

  [[nodiscard]] Context& context() const { return context_; }
  [[nodiscard]] const Manifest& manifest() const { return manifest_; }
  [[nodiscard]] const TemporaryFolder& folder() const { return *folder_; }

  void add_table(const std::string& name, Table table) {
    manifest_.tables[name] = std::move(table);
  }
  void add_rule(const FactorRule& rule) { manifest_.factors.push_back(rule); }
  void add_stage(StageRecord stage) { manifest_.history.push_back(std::move(stage)); }
  StageRecord& last_stage() { return manifest_.history.back(); }
  void set_summary(const SummaryInfo& summary) { manifest_.summary = summary; }
  /// `table` is `kIdTable` or `kMergedIdTable`.
  void set_ids(const std::string& table, u64 count, const IdInfo& ids);

  void copy_table(const Store& from, const std::string& table);
  [[nodiscard]] std::unique_ptr<BlockFileWriter> create_shard(const std::string& table,
                                                              u64 number) const;
  Store finish();

 private:
  Context& context_;
  std::shared_ptr<TemporaryFolder> folder_;
  Manifest manifest_;
};

/// Puts the store's tables in `folder`: as hard links if it is temporary and the file system
/// allows, and else as copies in the files that `create` makes.
void link_tables(Context& context, const Store& store, const fs::path& folder,
                 const std::function<File(const std::string&)>& create);

/// Completes the store whose tables are in the folder, and opens it.
Store write_manifest(Context& context, const std::shared_ptr<TemporaryFolder>& folder,
                     const Manifest& manifest);

}  // namespace slim
