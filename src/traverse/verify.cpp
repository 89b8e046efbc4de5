// Reading every byte of a store and comparing what it decodes to with the manifest.
#include <atomic>

#include "store/tables/ids.hpp"
#include "store/tables/store_data.hpp"
#include "store/tables/summary.hpp"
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
  const bool sparse = manifest_of(store).table(name).kind == Table::Kind::sparse_values;
  std::atomic<u64> digest{0};
  scan_values(context, store, name, [&](u64 first, std::span<const double> values) {
    u64 sum = 0;
    for (size_t i = 0; i < values.size(); ++i) {
      if (!sparse || values[i] != 0) sum += value_digest(first + i, values[i]);
    }
    digest += sum;
  });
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
  if (const auto& summary = data_->manifest.summary) expand_summary(context, *this, *summary);
}

}  // namespace slim
