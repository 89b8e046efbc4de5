#pragma once

#include <atomic>
#include <mutex>

#include "slim/context.hpp"
#include "system/folder_lock.hpp"

namespace slim {

/// The working directory if it is writable, else `$TMPDIR` or /var/tmp.
fs::path default_scratch();

/// Removes the work folders under `parent` whose jobs are known to have ended. Returns a remark on
/// each that has lain there unchanged for a day, and whose job cannot be seen from this machine.
std::vector<std::string> clear_abandoned(const fs::path& parent);

/// A job's own hidden folder under `parent`, locked while the job lives and removed after it.
class WorkFolder {
 public:
  explicit WorkFolder(const fs::path& parent);
  ~WorkFolder();

  [[nodiscard]] const fs::path& path() const { return path_; }
  fs::path make_subfolder();

 private:
  fs::path path_;
  FolderLock lock_;
  std::atomic<u64> subfolders_{0};
};

/// What messages call a file in the work folder at this path.
std::string name_for_file_in(const fs::path& work_folder);

/// A nameless file in scratch space, created when it is first written. Safe for several threads.
class ScratchFile {
 public:
  explicit ScratchFile(Context& context) : context_(context) {}

  /// Sets aside `size` bytes at the end and returns their offset.
  u64 allocate(u64 size) { return end_.fetch_add(size); }
  u64 append(const void* from, size_t size);
  void write_at(u64 offset, const void* from, size_t size);
  void read_at(u64 offset, void* to, size_t size) const;
  /// Asks the system to start fetching these bytes from the disk, and does not wait.
  void read_ahead(u64 offset, u64 size) const;

 private:
  Context& context_;
  std::mutex mutex_;
  File file_;
  std::atomic<u64> end_{0};
};

}  // namespace slim
