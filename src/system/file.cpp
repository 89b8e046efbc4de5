#include "system/file.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <system_error>

#include "base/fail.hpp"

namespace slim {
namespace {

int open_or_fail(const fs::path& path, int flags, std::string_view action, std::string_view name) {
  const int descriptor = ::open(path.c_str(), flags | O_CLOEXEC, 0666);
  if (descriptor < 0) fail_errno(action, name);
  return descriptor;
}

struct stat status_of(const File& file) {
  struct stat status {};
  if (::fstat(file.descriptor(), &status) != 0) fail_errno("examine", file.name());
  return status;
}

/// Repeats `transfer(bytes done)` until `size` bytes are done or it returns 0.
template <typename Transfer>
size_t repeat(size_t size, std::string_view action, const File& file, Transfer transfer) {
  size_t done = 0;
  while (done < size) {
    const ssize_t count = transfer(done);
    if (count == 0) break;
    if (count > 0) {
      done += static_cast<size_t>(count);
    } else if (errno == EAGAIN) {
      // An inherited pipe may be non-blocking. Other processes share that mode: keep it, and poll.
      pollfd ready{file.descriptor(), static_cast<short>(action == "read" ? POLLIN : POLLOUT), 0};
      ::poll(&ready, 1, -1);
    } else if (errno != EINTR) {
      fail_errno(action, file.name());
    }
  }
  return done;
}

}  // namespace

void fail_errno(std::string_view action, std::string_view place) {
  const int code = errno;
  if (code == EPIPE) throw Error(Error::Kind::interrupted, "the output pipe was closed");
  const bool full = code == ENOSPC || code == EDQUOT || code == EFBIG;
  fail("cannot {} {}: {}{}", action, place, std::generic_category().message(code),
       full ? "; free some space, or put the output or --scratch on another disk" : "");
}

File File::open(const fs::path& path) {
  return {open_or_fail(path, O_RDONLY, "open", path.string()), path.string()};
}

File File::open_regular(const fs::path& path) {
  if (std::error_code ignored; fs::is_symlink(path, ignored)) {
    fail("{} is a symbolic link, which a store may not hold; copy the store with cp -rL",
         path.string());
  }
  File file(open_or_fail(path, O_RDONLY | O_NOFOLLOW | O_NONBLOCK, "open", path.string()),
            path.string());
  if (!file.is_regular()) fail("{} is not a regular file", path.string());
  return file;
}

File File::create(const fs::path& path, std::string shown_as) {
  if (shown_as.empty()) shown_as = path.string();
  const int descriptor = open_or_fail(path, O_RDWR | O_CREAT | O_TRUNC, "create", shown_as);
  return {descriptor, std::move(shown_as)};
}

File File::create_unnamed(const fs::path& folder, std::string shown_as) {
  std::string pattern = (folder / "spill-XXXXXX").string();
  const int descriptor = ::mkostemp(pattern.data(), O_CLOEXEC);
  if (descriptor < 0) fail_errno("create", shown_as);
  ::unlink(pattern.c_str());
  return {descriptor, std::move(shown_as)};
}

File File::open_or_create(const fs::path& path) {
  return {open_or_fail(path, O_RDWR | O_CREAT | O_NOFOLLOW, "create", path.string()),
          path.string()};
}

File File::standard_input() { return {::dup(STDIN_FILENO), "standard input"}; }
File File::standard_output() { return {::dup(STDOUT_FILENO), "standard output"}; }
File File::standard_error() {
  // The copy gets a descriptor above 2. If standard output is closed, a plain `dup` would take its
  // number, and data meant for it would go to standard error.
  return {::fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1), "standard error"};
}

File::File(File&& other) noexcept
    : descriptor_(std::exchange(other.descriptor_, -1)), name_(std::move(other.name_)) {}

File& File::operator=(File&& other) noexcept {
  std::swap(descriptor_, other.descriptor_);
  std::swap(name_, other.name_);
  return *this;
}

File::~File() {
  if (is_open()) ::close(descriptor_);
}

bool File::is_regular() const { return S_ISREG(status_of(*this).st_mode); }
u64 File::size() const { return static_cast<u64>(status_of(*this).st_size); }

size_t File::read(void* to, size_t size) const {
  return repeat(size, "read", *this, [&](size_t done) {
    return ::read(descriptor_, static_cast<char*>(to) + done, size - done);
  });
}

void File::read_at(u64 offset, void* to, size_t size) const {
  const size_t got = repeat(size, "read", *this, [&](size_t done) {
    return ::pread(descriptor_, static_cast<char*>(to) + done, size - done,
                   static_cast<off_t>(offset + done));
  });
  if (got < size) fail("{} is cut short at offset {}", name_, offset + got);
}

void File::write(const void* from, size_t size) const {
  const size_t put = repeat(size, "write", *this, [&](size_t done) {
    return ::write(descriptor_, static_cast<const char*>(from) + done, size - done);
  });
  if (put < size) fail("cannot write {}: the device takes no more", name_);
}

void File::write_at(u64 offset, const void* from, size_t size) const {
  const size_t put = repeat(size, "write", *this, [&](size_t done) {
    return ::pwrite(descriptor_, static_cast<const char*>(from) + done, size - done,
                    static_cast<off_t>(offset + done));
  });
  if (put < size) fail("cannot write {}: the device takes no more", name_);
}

void File::start_sync() const { ::sync_file_range(descriptor_, 0, 0, SYNC_FILE_RANGE_WRITE); }

void File::sync() const {
  // EINVAL: a kind of file, or of file system, that has nothing to flush.
  if (::fsync(descriptor_) != 0 && errno != EINVAL) fail_errno("flush", name_);
}

void File::close() {
  if (is_open() && ::close(std::exchange(descriptor_, -1)) != 0) fail_errno("write", name_);
}

void sync_path(const fs::path& path) { File::open(path).sync(); }

void make_folder(const fs::path& path) {
  if (::mkdir(path.c_str(), 0777) != 0 && errno != EEXIST) fail_errno("create", path.string());
}

bool try_rename(const fs::path& from, const fs::path& to) {
  if (std::rename(from.c_str(), to.c_str()) == 0) return true;
  if (errno != EXDEV) fail_errno("create", to.string());
  return false;
}

bool try_link(const fs::path& from, const fs::path& to) {
  if (::link(from.c_str(), to.c_str()) == 0) return true;
  if (errno != EPERM && errno != EXDEV && errno != ENOSYS && errno != EOPNOTSUPP) {
    fail_errno("create", to.string());
  }
  return false;
}

bool try_exchange(const fs::path& a, const fs::path& b) {
  if (::renameat2(AT_FDCWD, a.c_str(), AT_FDCWD, b.c_str(), RENAME_EXCHANGE) == 0) return true;
  if (errno != EINVAL && errno != ENOSYS && errno != EOPNOTSUPP) fail_errno("replace", b.string());
  return false;
}

void remove_tree(const fs::path& path) noexcept {
  std::error_code ignored;
  fs::remove_all(path, ignored);
}

}  // namespace slim
