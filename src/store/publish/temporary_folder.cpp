#include "store/publish/temporary_folder.hpp"

#include "base/fail.hpp"
#include "cluster/cluster.hpp"
#include "cluster/rank_group.hpp"
#include "store/tables/store_data.hpp"
#include "system/runtime.hpp"

namespace slim {

TemporaryFolder::TemporaryFolder(Context& context, Sharing sharing)
    : parent_(context.runtime().work_folder()),
      sharing_(sharing),
      mine_(sharing == Sharing::alone || is_leader(context)) {
  if (mine_) path_ = parent_->make_subfolder();
  if (sharing == Sharing::alone) return;
  readers_ = context.runtime().ranks;
  path_ = gather_across(context, path_.native())[0];
  if (std::error_code error; !fs::is_directory(path_, error)) {
    fail("cannot see the folder {} that rank 0 made; give --scratch a folder that all ranks share",
         path_.string());
  }
}

TemporaryFolder::~TemporaryFolder() {
  if (!mine_) return;
  const auto readers = readers_.lock();
  readers ? readers->remove_later(path_) : remove_tree(path_);
}

File TemporaryFolder::create(const std::string& name) const {
  return File::create(path_ / name, parent_->shown_as());
}

Store open_temporary(Context& context, std::shared_ptr<TemporaryFolder> folder) {
  if (folder->sharing() == Sharing::ranks) wait_for_all(context);
  Store store = Store::open(folder->path());
  store.data().temporary = std::move(folder);
  return store;
}

}  // namespace slim
