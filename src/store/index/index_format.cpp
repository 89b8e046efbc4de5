#include "store/index/index_format.hpp"

#include "base/checksum.hpp"
#include "slim/random.hpp"
#include "store/tables/store_data.hpp"
#include "system/output.hpp"

namespace slim {

fs::path index_path(const Store& store) {
  const StoreData& data = store.data();
  return data.temporary ? data.folder / "lists.index" : index_path(data.folder);
}

fs::path index_path(const fs::path& store) {
  const fs::path name = store.filename();
  std::error_code error;
  const bool plain = !name.empty() && name != "." && name != ".." && !fs::is_symlink(store, error);
  return (plain ? store : resolved(store)).native() + ".index";
}

u64 digest_number(const StoreInfo& info) { return std::stoull(info.digest, nullptr, 16); }

u64 page_checksum(const u8* page, u64 number, u64 digest) {
  return checksum(page, kIndexPageBytes) ^ Random::mix(digest + number);
}

}  // namespace slim
