// Reading a store's files, of which many may be in use at once and any may change meanwhile.
#pragma once

#include "system/file.hpp"
#include "system/memory.hpp"
#include "system/tar.hpp"

namespace slim {

/// Touching a mapped page that the file has lost, or that the disk cannot deliver, raises SIGBUS.
/// A program that leaves that signal to the library calls this once, at its start. Without it, no
/// file may be mapped.
void catch_bus_errors();
[[nodiscard]] bool catches_bus_errors();

/// An mmap window: a part of a file, mapped for the thread that asked for it. A bus error turns it
/// into zeros, and `lost` becomes true.
class MappedWindow {
 public:
  MappedWindow(const File& file, u64 offset, size_t size);
  /// The whole file, for all threads. Its pages come as they are touched.
  explicit MappedWindow(const File& file);
  ~MappedWindow();
  MappedWindow(const MappedWindow&) = delete;
  MappedWindow& operator=(const MappedWindow&) = delete;

  [[nodiscard]] const u8* data() const { return data_; }
  [[nodiscard]] bool lost() const {
    std::atomic_signal_fence(std::memory_order_seq_cst);  // Earlier reads stay earlier.
    return lost_.load(std::memory_order_relaxed);
  }

 private:
  friend struct BusErrors;

  Pages pages_;
  const u8* data_;
  std::atomic<bool> lost_{false};
  MappedWindow* outer_ = nullptr;               ///< This thread's enclosing mmap window.
  std::atomic<MappedWindow*>* slot_ = nullptr;  ///< Where one for all threads is registered.
  bool whole_ = false;
};

/// A regular file, for reading from any number of threads. Such files take at most a quarter of
/// the process's descriptors; any more of them are opened anew for each access, one at a time.
class MappedFile {
 public:
  explicit MappedFile(const fs::path& path);
  /// A member of the tar file at `path`, which messages call `name`.
  MappedFile(const fs::path& path, FileExtent member, std::string name);

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] u64 size() const { return size_; }
  void read_at(u64 offset, void* to, size_t size) const;
  [[nodiscard]] MappedWindow map(u64 offset, size_t size) const;

 private:
  struct Closer {
    void operator()(const File* file) const;
  };

  template <typename Use>
  auto with_file(Use use) const;

  fs::path path_;
  std::string name_;
  u64 start_ = 0;
  u64 size_ = 0;
  std::unique_ptr<const File, Closer> kept_open_;
};

}  // namespace slim
