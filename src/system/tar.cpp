#include "system/tar.hpp"

#include <archive.h>
#include <archive_entry.h>

#include "base/fail.hpp"

namespace slim {
namespace {

bool has_text_in(const File& file, FileExtent range, std::string_view text) {
  if (range.offset >= file.size()) return false;
  std::string bytes(std::min(range.size, file.size() - range.offset), ' ');
  file.read_at(range.offset, bytes.data(), bytes.size());
  return bytes.find(text) != std::string::npos;
}

/// The regular files. `problem` is set if the list may be incomplete.
std::map<fs::path, FileExtent> list_members(const File& file, std::string& problem) {
  constexpr size_t kMostMembers = 1 << 16;
  const std::unique_ptr<archive, int (*)(archive*)> tar(archive_read_new(), archive_read_free);
  archive_read_support_format_tar(tar.get());
  std::map<fs::path, FileExtent> members;
  int status = archive_read_open_fd(tar.get(), file.descriptor(), 4 * kKiB);
  for (archive_entry* entry = nullptr; status == ARCHIVE_OK || status == ARCHIVE_WARN;) {
    status = archive_read_next_header(tar.get(), &entry);
    if (status != ARCHIVE_OK && status != ARCHIVE_WARN) break;
    const char* const name = archive_entry_pathname(entry);
    if (name == nullptr || archive_entry_filetype(entry) != AE_IFREG) continue;
    if (archive_entry_sparse_count(entry) > 0)
      problem = "it has sparse members; make it without --sparse";
    if (members.size() == kMostMembers) break;
    members[fs::path(name).lexically_normal()] = {
        static_cast<u64>(archive_filter_bytes(tar.get(), 0)),
        static_cast<u64>(archive_entry_size(entry))};
  }
  if (status != ARCHIVE_EOF) {
    const char* const cause = archive_error_string(tar.get());
    problem = fmt::format("it is cut short, damaged or no plain tar file ({})",
                          cause != nullptr ? cause : "unreadable");
  }
  return members;
}

}  // namespace

bool names_a_tar_store(const fs::path& path) {
  return path.filename().native().ends_with(".slim.tar");
}

std::map<std::string, FileExtent> store_in_tar(const fs::path& path) {
  const File file = File::open(path);
  if (!names_a_tar_store(path) && !has_text_in(file, {257, 5}, "ustar")) return {};
  std::string problem;
  const auto members = list_members(file, problem);
  std::vector<fs::path> folders;
  for (const auto& [name, extent] : members) {
    if (name.filename() == "manifest.json" &&
        has_text_in(file, {extent.offset, std::min<u64>(extent.size, 256)}, "\"slim-store\""))
      folders.push_back(name.parent_path());
  }
  if (folders.empty() && !names_a_tar_store(path)) return {};
  if (problem.empty() && folders.size() != 1)
    problem =
        folders.empty() ? "it has no manifest.json of a store" : "it holds several; unpack it";
  if (!problem.empty()) fail("{} cannot be read as a store: {}", path.string(), problem);
  std::map<std::string, FileExtent> files;
  for (const auto& [name, extent] : members) {
    if (name.parent_path() == folders[0]) files[name.filename()] = extent;
  }
  return files;
}

TarWriter::TarWriter(const File& file)
    : file_(file), archive_(archive_write_new(), archive_write_free) {
  // An exception must not pass through libarchive's C.
  const auto write_out = [](archive*, void* writer, const void* bytes, size_t size) -> la_ssize_t {
    auto& self = *static_cast<TarWriter*>(writer);
    try {
      if (!self.failure_) self.file_.write(bytes, size);
    } catch (const Error&) {
      self.failure_ = std::current_exception();
    }
    return self.failure_ ? -1 : static_cast<la_ssize_t>(size);
  };
  archive_write_set_format_gnutar(archive_.get());
  archive_write_set_bytes_per_block(archive_.get(), 0);
  check(archive_write_open(archive_.get(), this, nullptr, write_out, nullptr) == ARCHIVE_OK);
}

void TarWriter::check(bool succeeded) const {
  if (failure_) std::rethrow_exception(failure_);
  if (!succeeded) fail("cannot write {} as a tar file", file_.name());
}

void TarWriter::begin_member(const std::string& name, u64 size) {
  const std::unique_ptr<archive_entry, void (*)(archive_entry*)> entry(archive_entry_new(),
                                                                       archive_entry_free);
  archive_entry_copy_pathname(entry.get(), name.c_str());
  archive_entry_set_mode(entry.get(), AE_IFREG | 0644);
  archive_entry_set_size(entry.get(), static_cast<la_int64_t>(size));
  archive_entry_set_mtime(entry.get(), 1, 0);  // GNU tar warns of 0.
  check(archive_write_header(archive_.get(), entry.get()) >= ARCHIVE_WARN);
}

void TarWriter::write(std::span<const u8> bytes) {
  check(archive_write_data(archive_.get(), bytes.data(), bytes.size()) == std::ssize(bytes));
}

void TarWriter::finish() { check(archive_write_close(archive_.get()) == ARCHIVE_OK); }

}  // namespace slim
