// The one place that changes the file system. Failures name the path and the cause.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "base/types.hpp"

namespace slim {

namespace fs = std::filesystem;

/// Throws the error for `errno`: "cannot ACTION PLACE: cause".
[[noreturn]] void fail_errno(std::string_view action, std::string_view place);

/// An open file. Positional reads and writes may come from several threads at once.
class File {
 public:
  File() = default;
  static File open(const fs::path& path);
  /// As `open`, but only a regular file, and never through a symbolic link.
  static File open_regular(const fs::path& path);
  /// Creates or empties a file. Messages speak of `shown_as`, if that is given.
  static File create(const fs::path& path, std::string shown_as = {});
  /// A file without a name, which vanishes when it is closed.
  static File create_unnamed(const fs::path& folder, std::string shown_as);
  /// For reading and writing, and never through a symbolic link.
  static File open_or_create(const fs::path& path);
  static File standard_input();
  static File standard_output();
  static File standard_error();

  File(File&& other) noexcept;
  File& operator=(File&& other) noexcept;
  ~File();

  [[nodiscard]] bool is_open() const { return descriptor_ >= 0; }
  [[nodiscard]] int descriptor() const { return descriptor_; }
  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] bool is_regular() const;
  [[nodiscard]] u64 size() const;

  /// Reads from the current position; returns less than `size` only at the end of the file.
  size_t read(void* to, size_t size) const;
  /// Reads exactly `size` bytes.
  void read_at(u64 offset, void* to, size_t size) const;
  void write(const void* from, size_t size) const;
  void write_at(u64 offset, const void* from, size_t size) const;
  /// Asks the kernel to begin writing, so that a later `sync` has less to wait for.
  void start_sync() const;
  void sync() const;
  /// Closes the file and reports write errors that the file system held back.
  void close();

 private:
  File(int descriptor, std::string name) : descriptor_(descriptor), name_(std::move(name)) {}

  int descriptor_ = -1;
  std::string name_;
};

/// Flushes a file, or a folder's entries, to the disk.
void sync_path(const fs::path& path);
void make_folder(const fs::path& path);
/// Renames; false if the two paths are on different file systems.
bool try_rename(const fs::path& from, const fs::path& to);
/// Makes a hard link; false if the file system has none.
bool try_link(const fs::path& from, const fs::path& to);
/// Swaps two paths in one step; false if the file system cannot.
bool try_exchange(const fs::path& a, const fs::path& b);
/// Removes a file or a folder with its content, as far as it can.
void remove_tree(const fs::path& path) noexcept;

}  // namespace slim
