// Atomic outputs: they appear whole or not at all.
#pragma once

#include "slim/context.hpp"
#include "system/folder_lock.hpp"

namespace slim {

/// Absolute, with links resolved and no trailing slash.
fs::path resolved(const fs::path& path);

/// Whether `path` is a pipe or a device such as /dev/null.
bool is_stream(const fs::path& path);

/// Whether `path` is a folder or a tar file that holds a store, sound or damaged.
bool is_store(const fs::path& path);

/// The right to publish a file or a store at one path. It is built at `staging()`, inside a hidden
/// folder beside that path. The folder's lock keeps a second job off the same output. Where
/// locks cannot tell whether an earlier job still runs, only `replace` and `confirm` take over from
/// it; if it does run, it then fails and publishes nothing.
class Output {
 public:
  /// What becomes of a file or a store that is already at the path. Other folders are refused.
  enum class Existing {
    refuse,
    replace,
    confirm,  ///< It stays, and `commit` fails unless it equals what was built.
  };

  Output(const fs::path& path, Existing existing);
  ~Output();

  [[nodiscard]] const fs::path& path() const { return path_; }
  [[nodiscard]] fs::path staging() const { return own_ / "new"; }
  /// False once another job has taken over.
  [[nodiscard]] bool is_held() const;
  /// Creates the file to be published. A pipe or a device at the path is opened as it is.
  [[nodiscard]] File create_file() const;
  /// Flushes what was built and moves it to the path.
  void commit();

 private:
  void lock(const fs::path& folder);

  fs::path path_;
  Existing existing_;
  fs::path folder_;  ///< Empty for a pipe or a device.
  fs::path own_;     ///< Inside it, under a name that no other job uses.
  FolderLock lock_;
};

/// Claims `path` before the work starts, so that a job does not run for hours and then find its
/// output refused. `open_output` hands the claim over.
std::shared_ptr<Output> claim_output(Context& context, const fs::path& path, bool overwrite);
std::shared_ptr<Output> open_output(Context& context, const fs::path& path, bool overwrite);

/// Refuses an output that is `input`, lies inside it or contains it.
void refuse_overlap(const fs::path& input, const fs::path& output);

}  // namespace slim
