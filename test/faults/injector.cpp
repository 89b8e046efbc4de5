// Preloaded into a program, this counts the calls that change the file system and spoils one.
//
//   FAULT_AT=N       the call to spoil, from 1
//   FAULT=fail       it fails as on a full disk; `kill` and `stop` raise those signals before it
//   FAULT_MATCH=TEXT count only the calls whose "name path" contains the text
//   FAULT_PLAIN=1    the file system has no hard links and no atomic exchange, as on a USB disk
//
// It also stands in for other machines and their limits:
//
//   FAULT_ROOT=DIR   a file in DIR/proc is read for its like in /proc; DIR/sys has all cgroups
//   FAULT_CORES=N    the process may run on N cores
//   FAULT_LOCKS=own  every lock is granted, as when its holder is elsewhere; `none` fails all
#include <dlfcn.h>
#include <sched.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <string>

namespace {

std::string setting(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

std::string path_of(int descriptor) {
  std::array<char, 4096> path{};
  const std::string link = "/proc/self/fd/" + std::to_string(descriptor);
  return ::readlink(link.c_str(), path.data(), path.size() - 1) > 0 ? path.data() : "";
}

bool spoiled(const std::string& name, const std::string& path) {
  static std::atomic<long> calls{0};
  const std::string call = name + " " + path;
  if (!path.starts_with('/') || path.starts_with("/dev/") || path.starts_with("/proc/") ||
      call.find(setting("FAULT_MATCH")) == std::string::npos ||
      std::to_string(++calls) != setting("FAULT_AT")) {
    return false;
  }
  const std::string line = "injected: " + call + "\n";
  ::syscall(SYS_write, STDERR_FILENO, line.data(), line.size());
  if (setting("FAULT") == "fail") return true;
  std::raise(setting("FAULT") == "kill" ? SIGKILL : SIGSTOP);
  // A signal sent meanwhile gets to the program before this thread goes on.
  for (sigset_t pending; ::sigpending(&pending) == 0 && ::sigisemptyset(&pending) == 0;) {
    ::usleep(50'000);
  }
  return false;
}

int refuse(int code) {
  errno = code;
  return -1;
}

template <typename Result, typename... Args>
Result original(const char* name, Args... args) {
  return reinterpret_cast<Result (*)(Args...)>(::dlsym(RTLD_NEXT, name))(args...);
}

template <typename Result, typename... Args>
Result pass(const char* name, const std::string& path, Args... args) {
  if (spoiled(name, path)) return refuse(ENOSPC);
  return original<Result>(name, args...);
}

std::string representative(const std::string& path) {
  std::string other = setting("FAULT_ROOT") + path;
  if (path.starts_with("/sys/fs/cgroup")) return other;
  return path.starts_with("/proc/") && ::access(other.c_str(), F_OK) == 0 ? other : path;
}

bool plain() { return !setting("FAULT_PLAIN").empty(); }

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
extern "C" {

ssize_t write(int file, const void* from, size_t size) {
  return pass<ssize_t>("write", path_of(file), file, from, size);
}

ssize_t pwrite(int file, const void* from, size_t size, off_t offset) {
  return pass<ssize_t>("pwrite", path_of(file), file, from, size, offset);
}

int fsync(int file) { return pass<int>("fsync", path_of(file), file); }

int mkdir(const char* path, mode_t mode) noexcept { return pass<int>("mkdir", path, path, mode); }

int rename(const char* from, const char* to) noexcept { return pass<int>("rename", to, from, to); }

int link(const char* from, const char* to) noexcept {
  return plain() ? refuse(EPERM) : pass<int>("link", to, from, to);
}

int renameat2(int from_folder, const char* from, int to_folder, const char* to,
              unsigned flags) noexcept {
  return plain() ? refuse(EINVAL)
                 : pass<int>("renameat2", to, from_folder, from, to_folder, to, flags);
}

// The C++ library opens its streams with this.
FILE* fopen64(const char* path, const char* mode) {
  return original<FILE*>("fopen64", representative(path).c_str(), mode);
}

int stat(const char* path, struct stat* status) noexcept {
  return original<int>("stat", representative(path).c_str(), status);
}

int sched_getaffinity(pid_t process, size_t size, cpu_set_t* mask) noexcept {
  if (setting("FAULT_CORES").empty())
    return original<int>("sched_getaffinity", process, size, mask);
  CPU_ZERO_S(size, mask);
  for (size_t core = 0; core < std::stoul(setting("FAULT_CORES")); ++core)
    CPU_SET_S(core, size, mask);
  return 0;
}

int flock(int file, int operation) noexcept {
  if (setting("FAULT_LOCKS").empty()) return original<int>("flock", file, operation);
  return setting("FAULT_LOCKS") == "own" ? 0 : refuse(ENOSYS);
}

void* mmap(void* place, size_t size, int access, int flags, int file, off_t offset) noexcept {
  if (file >= 0 && setting("FAULT_MATCH").starts_with("mmap")) spoiled("mmap", path_of(file));
  return original<void*>("mmap", place, size, access, flags, file, offset);
}

}  // extern "C"
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
