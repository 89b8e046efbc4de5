#include "system/scratch.hpp"

#include <unistd.h>

#include <fcntl.h>
#include <cstdlib>

#include "base/fail.hpp"
#include "system/fork.hpp"
#include "system/progress.hpp"
#include "system/runtime.hpp"
#include "system/temporaries.hpp"

namespace slim {
namespace {

constexpr std::string_view kPrefix = ".slim-work-";

bool is_a_day_old(const fs::directory_entry& entry) {
  std::error_code error;
  const auto changed = entry.last_write_time(error);
  return !error && fs::file_time_type::clock::now() - changed > std::chrono::days(1);
}

}  // namespace

std::vector<std::string> clear_abandoned(const fs::path& parent) {
  std::vector<std::string> remarks;
  std::error_code error;
  for (fs::directory_iterator entry(parent, error); !error && entry != fs::directory_iterator();
       entry.increment(error)) {
    if (!entry->path().filename().string().starts_with(kPrefix)) continue;
    if (std::error_code ignored; entry->is_symlink(ignored)) continue;
    try {
      const FolderLock lock(entry->path());
      if (lock.last_holder() == FolderLock::Holder::ended) {
        remove_tree(entry->path());
      } else if (lock.last_holder() == FolderLock::Holder::unknown && is_a_day_old(*entry)) {
        remarks.push_back(fmt::format("{} belongs to {}; remove it if that job has ended",
                                      entry->path().string(), lock.last_holder_name()));
      }
    } catch (const Error&) {
      continue;  // Another user's, or being removed by its owner.
    }
  }
  return remarks;
}

fs::path default_scratch() {
  if (::access(".", W_OK) == 0) return ".";
  const char* folder = std::getenv("TMPDIR");
  return folder != nullptr && *folder != '\0' ? folder : "/var/tmp";
}

WorkFolder::WorkFolder(const fs::path& parent) {
  // Until the new folder is locked, another job may take it for abandoned.
  constexpr int kAttempts = 8;
  for (int attempt = 1;; ++attempt) {
    std::string pattern = (fs::absolute(parent) / kPrefix).lexically_normal().string() + "XXXXXX";
    if (::mkdtemp(pattern.data()) == nullptr) fail_errno("use scratch folder", parent.string());
    path_ = pattern;
    try {
      lock_ = FolderLock(path_);
      if (lock_.last_holder() == FolderLock::Holder::running) {
        fail("cannot lock {}: another process holds it", path_.string());
      }
      break;
    } catch (const Error&) {
      remove_tree(path_);
      if (attempt >= kAttempts) throw;
    }
  }
  try {
    lock_.sign();
  } catch (const Error&) {
    remove_tree(path_);
    throw;
  }
  note_temporary(path_);
}

WorkFolder::~WorkFolder() {
  remove_temporary(path_);
  // A pool ends its workers with a signal, which leaves their folders behind.
  if (has_forked()) clear_abandoned(path_.parent_path());
}

std::string name_for_file_in(const fs::path& work_folder) {
  return "a temporary file in " + work_folder.parent_path().string();
}

fs::path WorkFolder::make_subfolder() {
  fs::path folder = path_ / std::to_string(subfolders_++);
  make_folder(folder);
  return folder;
}

u64 ScratchFile::append(const void* from, size_t size) {
  const u64 offset = allocate(size);
  write_at(offset, from, size);
  return offset;
}

void ScratchFile::write_at(u64 offset, const void* from, size_t size) {
  check_cancelled(context_);
  if (const std::lock_guard lock(mutex_); !file_.is_open()) {
    const auto folder = context_.runtime().work_folder();
    file_ = File::create_unnamed(folder->path(), name_for_file_in(folder->path()));
  }
  file_.write_at(offset, from, size);
}

void ScratchFile::read_at(u64 offset, void* to, size_t size) const {
  file_.read_at(offset, to, size);
}

void ScratchFile::read_ahead(u64 offset, u64 size) const {
  ::posix_fadvise(file_.descriptor(), static_cast<off_t>(offset), static_cast<off_t>(size),
                  POSIX_FADV_WILLNEED);
}

}  // namespace slim
