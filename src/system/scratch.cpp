#include "system/scratch.hpp"

#include <unistd.h>

#include <cstdlib>

#include "base/fail.hpp"
#include "system/progress.hpp"
#include "system/runtime.hpp"
#include "system/temporaries.hpp"

namespace slim {
namespace {

constexpr std::string_view kPrefix = ".slim-work-";

void clear_abandoned(const fs::path& parent) {
  std::error_code error;
  for (fs::directory_iterator entry(parent, error); !error && entry != fs::directory_iterator();
       entry.increment(error)) {
    if (!entry->path().filename().string().starts_with(kPrefix)) continue;
    if (std::error_code ignored; entry->is_symlink(ignored)) continue;
    try {
      if (const File lock = File::try_lock(entry->path() / "lock", true); lock.is_open()) {
        remove_tree(entry->path());
      }
    } catch (const Error&) {
      continue;  // Another user's, or being removed by its owner.
    }
  }
}

}  // namespace

fs::path default_scratch() {
  if (::access(".", W_OK) == 0) return ".";
  const char* folder = std::getenv("TMPDIR");
  return folder != nullptr && *folder != '\0' ? folder : "/var/tmp";
}

WorkFolder::WorkFolder(const fs::path& parent) {
  clear_abandoned(parent);
  // Until the new folder is locked, another job may take it for abandoned.
  constexpr int kAttempts = 8;
  for (int attempt = 1; !lock_.is_open(); ++attempt) {
    std::string pattern = (fs::absolute(parent) / kPrefix).lexically_normal().string() + "XXXXXX";
    if (::mkdtemp(pattern.data()) == nullptr) fail_errno("use scratch folder", parent.string());
    path_ = pattern;
    try {
      lock_ = File::try_lock(path_ / "lock");
    } catch (const Error&) {
      remove_tree(path_);
      if (attempt >= kAttempts) throw;
    }
  }
  note_temporary(path_);
}

WorkFolder::~WorkFolder() { remove_temporary(path_); }

std::string WorkFolder::shown_as() const {
  return "a temporary file in " + path_.parent_path().string();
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
    file_ = File::create_unnamed(folder->path(), folder->shown_as());
  }
  file_.write_at(offset, from, size);
}

void ScratchFile::read_at(u64 offset, void* to, size_t size) const {
  file_.read_at(offset, to, size);
}

}  // namespace slim
