#include "store/publish/temporary_folder.hpp"

#include <set>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "cluster/cluster.hpp"
#include "cluster/rank_group.hpp"
#include "store/tables/store_data.hpp"
#include "system/output.hpp"
#include "system/runtime.hpp"
#include "system/temporaries.hpp"

namespace slim {

fs::path place_results(Context& context, const std::vector<fs::path>& places) {
  Runtime& runtime = context.runtime();
  const auto work_folder_in = [&](const fs::path& place) {
    if (resolved(place) == resolved(context.settings().scratch)) return runtime.work_folder();
    for (const std::string& remark : clear_abandoned(place)) runtime.notice(remark);
    return std::make_shared<WorkFolder>(place);
  };
  // The leader makes a folder with a fresh name in each place in turn. If every rank can see it,
  // they share that file system, and do not just have the same path on their own disks.
  std::set<std::string> tried;
  for (size_t next = 0;; ++next) {
    const auto owned =
        is_leader(context) && next < places.size() ? work_folder_in(places[next]) : nullptr;
    const fs::path path = gather_across(context, owned ? owned->path().native() : "")[0];
    if (path.empty()) break;
    if (std::error_code error; min_across(context, fs::is_directory(path, error) ? 1 : 0) != 0) {
      runtime.results = {path, owned};
      return path.parent_path();
    }
    tried.insert(path.parent_path());
  }
  fail(
      "the ranks do not all see the same {}; put the output or --scratch on a file system that "
      "they share",
      join({tried.begin(), tried.end()}, ", nor "));
}

TemporaryFolder::TemporaryFolder(Context& context, Sharing sharing)
    : sharing_(sharing), mine_(sharing == Sharing::alone || is_leader(context)) {
  Runtime& runtime = context.runtime();
  if (sharing == Sharing::ranks && in_cluster(context) && runtime.results.path.empty()) {
    place_results(context, {context.settings().scratch, default_scratch()});
  }
  if (mine_) {
    parent_ = sharing == Sharing::ranks && runtime.results.owned ? runtime.results.owned
                                                                 : runtime.work_folder();
    path_ = parent_->make_subfolder();
  }
  if (sharing == Sharing::alone) return;
  readers_ = runtime.ranks;
  path_ = gather_across(context, path_.native())[0];
}

TemporaryFolder::~TemporaryFolder() {
  if (!mine_ || !owns_temporary(parent_->path())) return;
  if (const auto readers = readers_.lock()) {
    readers->remove_later(path_);
  } else {
    remove_tree(path_);
  }
}

File TemporaryFolder::create(const std::string& name) const {
  return File::create(path_ / name, name_for_file_in(path_.parent_path()));
}

Store open_temporary(Context& context, std::shared_ptr<TemporaryFolder> folder) {
  if (folder->sharing() == Sharing::ranks) wait_for_all(context);
  Store store = Store::open(folder->path());
  store.data().temporary = std::move(folder);
  return store;
}

}  // namespace slim
