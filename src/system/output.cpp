#include "system/output.hpp"

#include <algorithm>
#include <array>
#include <random>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "system/runtime.hpp"
#include "system/tar.hpp"
#include "system/temporaries.hpp"

namespace slim {
namespace {

bool contains(const fs::path& outer, const fs::path& inner) {
  return std::mismatch(outer.begin(), outer.end(), inner.begin(), inner.end()).first == outer.end();
}

bool same_content(const fs::path& a, const fs::path& b) {
  if (fs::is_directory(a) != fs::is_directory(b) || !fs::exists(b)) return false;
  if (fs::is_directory(a)) {
    const auto files = [](const fs::path& folder) {
      return std::distance(fs::directory_iterator(folder), {});
    };
    return files(a) == files(b) &&
           std::all_of(fs::directory_iterator(a), {}, [&](const fs::directory_entry& entry) {
             return same_content(entry.path(), b / entry.path().filename());
           });
  }
  const std::array files{File::open(a), File::open(b)};
  std::array<std::string, 2> pieces;
  do {
    for (size_t i = 0; i < files.size(); ++i) {
      pieces[i].resize(256 * kKiB);
      pieces[i].resize(files[i].read(pieces[i].data(), pieces[i].size()));
    }
  } while (pieces[0] == pieces[1] && !pieces[0].empty());
  return pieces[0] == pieces[1];
}

/// A store holds nothing but its manifest and its tables.
bool is_table(const fs::path& file) { return file.extension() == ".blocks"; }
bool is_store_file(const fs::path& file) {
  return is_table(file) || file.filename() == "manifest.json";
}

void refuse_other_folder(const fs::path& path) {
  if (!is_store(path)) {
    fail("{} is a folder but not a store, and is never replaced; choose another name",
         path.string());
  }
  for (const auto& entry : fs::directory_iterator(path)) {
    if (is_store_file(entry.path())) continue;
    fail("{} is no part of the store, and replacing the store would lose it; move it out first",
         entry.path().string());
  }
}

[[noreturn]] void fail_exists(const fs::path& path, std::string_view remark) {
  fail("{} exists{}; choose another name, or use --force to replace it", path.string(), remark);
}

}  // namespace

fs::path resolved(const fs::path& path) {
  std::error_code error;
  fs::path full = fs::weakly_canonical(fs::absolute(path), error);
  if (error) full = fs::absolute(path).lexically_normal();
  return full.has_filename() ? full : full.parent_path();
}

bool is_stream(const fs::path& path) {
  std::error_code error;
  return fs::is_fifo(path, error) || fs::is_character_file(path, error);
}

bool is_store(const fs::path& path) {
  std::error_code error;
  if (fs::is_regular_file(path, error))
    return names_a_tar_store(path) || !store_in_tar(path).empty();
  if (!fs::is_directory(path, error)) return false;
  // Other programs have a manifest.json too.
  bool only_store_files = true;
  bool has_tables = false;
  for (const auto& entry : fs::directory_iterator(path, error)) {
    has_tables |= is_table(entry.path());
    only_store_files &= is_store_file(entry.path());
  }
  if (has_tables && only_store_files) return true;
  if (!fs::is_regular_file(path / "manifest.json", error)) return false;
  std::array<char, 256> head{};
  const size_t size = File::open(path / "manifest.json").read(head.data(), head.size());
  return std::string_view(head.data(), size).find("\"slim-store\"") != std::string_view::npos;
}

Output::Output(const fs::path& path, Existing existing) : path_(path), existing_(existing) {
  std::error_code error;
  const auto status = fs::status(path, error);
  if (is_stream(path)) return;
  if (fs::is_directory(status)) refuse_other_folder(path);
  const fs::path target = resolved(path);
  if (!fs::is_directory(target.parent_path(), error)) {
    fail("cannot create {}: there is no folder {}", path.string(), target.parent_path().string());
  }
  const fs::path folder = target.parent_path() / ("." + target.filename().string() + ".partial");
  make_folder(folder);
  lock(folder);
  // A job killed between the two renames of `commit` left the earlier output in here.
  if (fs::exists(folder / "old", error) && !fs::exists(target)) try_rename(folder / "old", target);
  try {
    if (existing == Existing::refuse && fs::exists(target)) fail_exists(path, "");
    lock_.sign();
    own_ = folder / format_hex(std::random_device()());
    make_folder(own_);
    // Moved away first, so that an earlier job which still runs cannot publish half of its work.
    for (const fs::path& earlier : std::vector<fs::path>(fs::directory_iterator(folder), {})) {
      if (earlier == own_ || earlier.filename() == "lock") continue;
      try_rename(earlier, staging());
      remove_tree(staging());
    }
  } catch (...) {
    remove_tree(folder);
    throw;
  }
  folder_ = folder;
  note_temporary(folder_);
}

void Output::lock(const fs::path& folder) {
  try {
    lock_ = FolderLock(folder);
  } catch (const Error&) {
    std::error_code ignored;
    fs::remove(folder, ignored);
    throw;
  }
  if (lock_.last_holder() == FolderLock::Holder::running) {
    fail("another job is writing {}; wait for it, or choose another name", path_.string());
  }
  if (lock_.last_holder() == FolderLock::Holder::unknown && existing_ == Existing::refuse) {
    fail("another job, {}, may be writing {}; if it has ended, use --resume or --force",
         lock_.last_holder_name(), path_.string());
  }
}

Output::~Output() {
  if (folder_.empty()) return;
  if (is_held()) {
    remove_temporary(folder_);
  } else {
    forget_temporary(folder_);
  }
}

bool Output::is_held() const {
  std::error_code error;
  return folder_.empty() || fs::exists(own_, error);
}

File Output::create_file() const {
  return File::create(folder_.empty() ? path_ : staging(), path_.string());
}

void Output::commit() {
  if (folder_.empty()) return;
  if (!is_held()) fail("another job has taken over {}", path_.string());
  const fs::path target = resolved(path_);
  if (existing_ != Existing::replace && fs::exists(target)) {
    if (same_content(staging(), target)) return;
    fail_exists(path_, ", and is not what this command gives");
  }
  const bool folder = fs::is_directory(staging());
  if (folder) {
    for (const auto& entry : fs::directory_iterator(staging())) {
      File::open(entry.path()).start_sync();
    }
    for (const auto& entry : fs::directory_iterator(staging())) sync_path(entry.path());
  }
  sync_path(staging());
  const auto held = hold_temporaries();
  if (!fs::exists(target) || (!folder && !fs::is_directory(target))) {
    try_rename(staging(), target);
  } else if (!try_exchange(staging(), target)) {
    try_rename(target, folder_ / "old");
    try {
      try_rename(staging(), target);
    } catch (const Error&) {
      const fs::path keep = std::exchange(folder_, {});  // Until the earlier output is back.
      try_rename(keep / "old", target);
      folder_ = keep;
      throw;
    }
  }
  sync_path(target.parent_path());
}

std::shared_ptr<Output> claim_output(Context& context, const fs::path& path, bool overwrite) {
  using enum Output::Existing;
  const auto existing = overwrite ? replace : context.runtime().resuming ? confirm : refuse;
  auto output = std::make_shared<Output>(path, existing);
  return context.runtime().claims[resolved(path)] = std::move(output);
}

std::shared_ptr<Output> open_output(Context& context, const fs::path& path, bool overwrite) {
  auto& claims = context.runtime().claims;
  if (!claims.contains(resolved(path))) claim_output(context, path, overwrite);
  return std::move(claims.extract(resolved(path)).mapped());
}

void refuse_overlap(const fs::path& input, const fs::path& output) {
  if (input == "-" || output == "-") return;
  const fs::path in = resolved(input);
  const fs::path out = resolved(output);
  if (contains(in, out) || contains(out, in)) {
    fail_usage("writing {} would change the input {}; choose another output", output.string(),
               input.string());
  }
}

}  // namespace slim
