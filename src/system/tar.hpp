// Plain tar files, through libarchive: one way to hold a store.
#pragma once

#include <functional>
#include <map>
#include <memory>

#include "system/file.hpp"

struct archive;

namespace slim {

/// A range of a file's bytes.
struct FileExtent {
  u64 offset = 0;
  u64 size = 0;
};

/// Whether the name ends in .slim.tar.
bool names_a_tar_store(const fs::path& path);

/// The files of the store in a tar file, by their names. Empty if it is no tar file or has no
/// store, unless it is named as one; that is an error.
std::map<std::string, FileExtent> store_in_tar(const fs::path& path);

/// Its bytes depend on the members alone, and not on the time or the user.
class TarWriter {
 public:
  explicit TarWriter(const File& file);

  /// The bytes that a member takes if its name has at most 100, and those that end the file.
  static constexpr u64 member_bytes(u64 size) { return 512 + 512 * ceil_div(size, 512); }
  static constexpr u64 kEndBytes = 1024;

  void begin_member(const std::string& name, u64 size);
  void write(std::span<const u8> bytes);
  void finish();

 private:
  void check(bool succeeded) const;

  const File& file_;
  std::exception_ptr failure_;
  std::unique_ptr<archive, int (*)(archive*)> archive_;
};

}  // namespace slim
