#include "system/mapped_file.hpp"

#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <mutex>

#include "system/fork.hpp"

namespace slim {

/// The process's handler of SIGBUS. A fault outside every mmap window goes to the previous handler.
struct BusErrors {
  static inline thread_local MappedWindow* innermost = nullptr;
  static inline std::array<std::atomic<MappedWindow*>, 32> whole_files{};
  static inline struct sigaction earlier {};
  static inline std::atomic<bool> caught{false};

  /// On return, the instruction that failed runs again.
  static void handle(int /*number*/, siginfo_t* info, void* /*registers*/) {
    const bool from_memory = info->si_code > 0;  // And not from `kill`.
    const auto recovers = [info](MappedWindow* window) {
      void* const start = window->pages_.get();
      const size_t size = window->pages_.get_deleter().bytes;
      if (reinterpret_cast<uintptr_t>(info->si_addr) - reinterpret_cast<uintptr_t>(start) >= size)
        return false;
      window->lost_ = true;
      return ::mmap(start, size, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0) ==
             start;
    };
    for (MappedWindow* window = innermost; from_memory && window != nullptr;
         window = window->outer_) {
      if (recovers(window)) return;
    }
    for (MappedWindow* window : whole_files) {
      if (from_memory && window != nullptr && recovers(window)) return;
    }
    ::sigaction(SIGBUS, &earlier, nullptr);
    if (!from_memory) std::raise(SIGBUS);
  }
};

void catch_bus_errors() {
  struct sigaction action {};
  action.sa_sigaction = BusErrors::handle;
  action.sa_flags = SA_SIGINFO;
  BusErrors::caught = ::sigaction(SIGBUS, &action, &BusErrors::earlier) == 0;
}

bool catches_bus_errors() { return BusErrors::caught; }

MappedWindow::MappedWindow(const File& file, u64 offset, size_t size)
    : outer_(BusErrors::innermost) {
  static const auto page = static_cast<u64>(::sysconf(_SC_PAGE_SIZE));
  const u64 before = offset % page;
  void* const start = ::mmap(nullptr, before + size, PROT_READ, MAP_SHARED | MAP_POPULATE,
                             file.descriptor(), static_cast<off_t>(offset - before));
  if (start == MAP_FAILED) fail_errno("map", file.name());
  pages_ = Pages(start, Unmapper{before + size});
  data_ = static_cast<const u8*>(start) + before;
  BusErrors::innermost = this;
}

MappedWindow::MappedWindow(const File& file) : whole_(true) {
  const u64 size = file.size();
  void* const start = ::mmap(nullptr, size, PROT_READ, MAP_SHARED, file.descriptor(), 0);
  if (start == MAP_FAILED) fail_errno("map", file.name());
  pages_ = Pages(start, Unmapper{size});
  data_ = static_cast<const u8*>(start);
  for (auto& slot : BusErrors::whole_files) {
    if (MappedWindow* none = nullptr; !slot.compare_exchange_strong(none, this)) continue;
    slot_ = &slot;
    break;
  }
}

MappedWindow::~MappedWindow() {
  if (slot_ != nullptr) *slot_ = nullptr;
  if (!whole_) BusErrors::innermost = outer_;
}

namespace {

std::atomic<u64> files_kept_open{0};
std::mutex one_more_file;
[[maybe_unused]] const bool kOneMoreFileHeld = hold_during_forks<one_more_file>();

bool take_descriptor() {
  rlimit limit{};
  ::getrlimit(RLIMIT_NOFILE, &limit);
  if (files_kept_open++ < limit.rlim_cur / 4) return true;
  --files_kept_open;
  return false;
}

}  // namespace

void MappedFile::Closer::operator()(const File* file) const {
  delete file;
  --files_kept_open;
}

template <typename Use>
auto MappedFile::with_file(Use use) const {
  if (kept_open_) return use(*kept_open_);
  const std::lock_guard lock(one_more_file);
  return use(File::open_regular(path_));
}

MappedFile::MappedFile(const fs::path& path) : path_(path), name_(path.string()) {
  if (take_descriptor()) {
    std::unique_ptr<File, Closer> file(new File);  // Gives the descriptor back if opening fails.
    *file = File::open_regular(path);
    kept_open_ = std::move(file);
  }
  size_ = with_file([](const File& file) { return file.size(); });
}

MappedFile::MappedFile(const fs::path& path, FileExtent member, std::string name)
    : MappedFile(path) {
  name_ = std::move(name);
  start_ = std::min(member.offset, size_);
  size_ = std::min(member.size, size_ - start_);
}

void MappedFile::read_at(u64 offset, void* to, size_t size) const {
  with_file([&](const File& file) { file.read_at(start_ + offset, to, size); });
}

MappedWindow MappedFile::map(u64 offset, size_t size) const {
  return with_file([&](const File& file) { return MappedWindow(file, start_ + offset, size); });
}

}  // namespace slim
