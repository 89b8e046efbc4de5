// Reading every byte of a store and comparing what it decodes to with the manifest.
#include <atomic>

#include "store/tables/ids.hpp"
#include "store/tables/store_data.hpp"
#include "store/tables/values.hpp"
#include "system/progress.hpp"
#include "traverse/scan.hpp"

namespace slim {
namespace {

u64 digest_of_edges(Context& context, const Store& store, const std::string& name) {
  std::atomic<u64> digest{0};
  scan_edges(context, EdgeTable(store, name), "verifying " + name,
             [&](EdgeBlock& block) { digest += edge_digest(block, 0, block.size()); });
  return digest;
}

u64 digest_of_ids(Context& context, const Store& store, const std::string& name) {
  IdCursor ids(store, name);
  for (u64 count = 0; ids.next(); ++count) {
    if (count % kMaxBlockItems == 0) check_cancelled(context);
  }
  return ids.digest();
}

u64 digest_of_values(Context& context, const Store& store, const std::string& name) {
  ValueCursor values(store, name);
  u64 digest = 0;
  for (u64 vertex = 0; vertex < manifest_of(store).items_of(name); ++vertex) {
    if (vertex % kMaxBlockItems == 0) check_cancelled(context);
    digest += value_digest(vertex, values.next());
  }
  return digest;
}

}  // namespace

void Store::verify(Context& context) const {
  for (const auto& [name, table] : data_->manifest.tables) {
    const u64 digest = table.kind == Table::Kind::edges ? digest_of_edges(context, *this, name)
                       : table.kind == Table::Kind::ids ? digest_of_ids(context, *this, name)
                                                        : digest_of_values(context, *this, name);
    if (digest != table.digest()) {
      fail_damaged((data_->folder / kManifestFile).string(),
                   "table " + name + " does not have the digest that it records");
    }
  }
  if (data_->manifest.summary) {
    data_->expanded.reset();
    edges_of(context, *this);  // Expanding a summary checks its count and digest.
  }
}

}  // namespace slim
