#pragma once

#include "slim/store.hpp"
#include "system/scratch.hpp"

namespace slim {

class RankGroup;

/// Whether one process writes a temporary store or all ranks do together, in which case making it
/// is collective. A job's results use `ranks` even in a single process, and are resumable.
enum class Sharing { alone, ranks };

/// Chooses where the job builds its stores of `Sharing::ranks`: under the first of the leader's
/// `places` that all ranks see, which it returns. Spills stay in each rank's own scratch folder.
/// Without this call the places are the scratch folder and the working directory. Collective.
fs::path place_results(Context& context, const std::vector<fs::path>& places);

/// A folder in scratch space, removed with its last owner.
class TemporaryFolder {
 public:
  explicit TemporaryFolder(Context& context, Sharing sharing = Sharing::alone);
  ~TemporaryFolder();
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;

  [[nodiscard]] const fs::path& path() const { return path_; }
  [[nodiscard]] Sharing sharing() const { return sharing_; }
  /// False when it is the leader's, and this is another rank.
  [[nodiscard]] bool is_mine() const { return mine_; }
  [[nodiscard]] File create(const std::string& name) const;

 private:
  std::shared_ptr<WorkFolder> parent_;  ///< Null unless `mine_`.
  Sharing sharing_;
  bool mine_;
  fs::path path_;
  std::weak_ptr<RankGroup> readers_;
};

/// Opens the store that has been written in the folder, and makes it the folder's owner.
Store open_temporary(Context& context, std::shared_ptr<TemporaryFolder> folder);

}  // namespace slim
