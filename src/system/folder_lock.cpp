#include "system/folder_lock.hpp"

#include <fmt/core.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>
#include <fstream>
#include <sstream>

#include "base/text.hpp"
#include "system/machine.hpp"

namespace slim {
namespace {

/// Stands for any file system whose locks other machines may not see.
const std::string kLocalLocks = "local";

/// Whether all machines that mount a file system of this type, with these options, see each other's
/// locks. That holds for a local disk, which only one machine mounts at a time.
bool shares_locks(const std::string& type, const std::vector<std::string>& options) {
  const auto has = [&](const char* option) { return std::ranges::count(options, option) > 0; };
  if (type == "nfs" || type == "nfs4") return has("local_lock=none") || has("local_lock=posix");
  if (type == "lustre") return has("flock");
  constexpr std::array kSharing{"bcachefs", "btrfs", "ceph", "exfat", "ext2",
                                "ext3",     "ext4",  "f2fs", "gfs2",  "ntfs3",
                                "overlay",  "tmpfs", "vfat", "xfs",   "zfs"};
  return std::ranges::count(kSharing, type) > 0;
}

/// The type of the file system that holds `folder`, or `kLocalLocks`.
std::string kind_of_locks(const fs::path& folder) {
  std::string path;  // As the table of mounts spells it.
  std::error_code error;
  for (const char c : fs::canonical(folder, error).string() + "/") {
    const bool escaped = c == ' ' || c == '\t' || c == '\n' || c == '\\';
    path += escaped ? fmt::format("\\{:03o}", static_cast<int>(c)) : std::string(1, c);
  }
  std::string kind = kLocalLocks;
  size_t longest = 0;
  std::ifstream mounts("/proc/self/mounts");
  for (std::string line; std::getline(mounts, line);) {
    const auto fields = split(line, ' ');  // device, place, type, options
    if (fields.size() < 4) continue;
    const std::string place = fields[1] == "/" ? "/" : fields[1] + "/";
    if (!path.starts_with(place) || place.size() < longest) continue;
    longest = place.size();
    kind = shares_locks(fields[2], split(fields[3], ',')) ? fields[2] : kLocalLocks;
  }
  return kind;
}

struct ProcessState {
  bool zombie = false;
  u64 start = 0;  ///< Tells apart processes that had the same number in turn; 0 if hidden.
};

ProcessState state_of(pid_t process) {
  std::string line;
  std::getline(std::ifstream(fmt::format("/proc/{}/stat", process)), line);
  // The fields that follow the program's name, which may hold anything.
  const auto fields = split(line.substr(std::min(line.size(), line.rfind(") "))), ' ');
  if (fields.size() <= 20) return {};
  return {fields[1] == "Z", parse_count(fields[20]).value_or(0)};
}

struct Signature {
  std::string machine;
  u64 container = 0;  ///< The namespace in which `process` is its number.
  pid_t process = 0;
  u64 start = 0;
  std::string locks;
  std::string host;  ///< Only for messages.

  static Signature own(const fs::path& folder) {
    struct stat space {};
    ::stat("/proc/self/ns/pid", &space);
    std::array<char, 256> host{};
    ::gethostname(host.data(), host.size() - 1);
    return {machine_id(),          space.st_ino, ::getpid(), state_of(::getpid()).start,
            kind_of_locks(folder), host.data()};
  }

  static std::optional<Signature> read(const File& file) {
    std::string text(kKiB, '\0');
    text.resize(file.read(text.data(), text.size()));
    Signature s;
    std::istringstream words(text);
    if (!(words >> s.machine >> s.container >> s.process >> s.start >> s.locks)) return {};
    words >> s.host;
    return s.process > 0 ? std::optional(s) : std::nullopt;
  }

  [[nodiscard]] std::string text() const {
    return fmt::format("{} {} {} {} {} {}\n", machine, container, process, start, locks, host);
  }

  /// For a process of this machine and container.
  [[nodiscard]] bool is_running() const {
    if (::kill(process, 0) != 0 && errno == ESRCH) return false;
    const ProcessState now = state_of(process);
    return !now.zombie && (now.start == 0 || now.start == start);
  }
};

/// `locked` is false on a file system without locks.
FolderLock::Holder judge(const Signature& last, const Signature& me, bool locked) {
  using enum FolderLock::Holder;
  const bool same_machine = last.machine == me.machine;
  if (same_machine && last.container == me.container) {
    const bool let_go_earlier = locked && last.process == me.process;
    return !let_go_earlier && last.is_running() ? running : ended;
  }
  // NFS clients do not see locks on the server's disk, so both jobs need the same kind of mount.
  const bool would_show = last.locks == me.locks && (same_machine || me.locks != kLocalLocks);
  return locked && would_show ? ended : unknown;
}

}  // namespace

FolderLock::FolderLock(const fs::path& folder) : file_(File::open_or_create(folder / "lock")) {
  const bool locked = ::flock(file_.descriptor(), LOCK_EX | LOCK_NB) == 0;
  if (!locked && errno == EWOULDBLOCK) return;
  // The last holder may have removed the file between our opening and our locking it.
  if (struct stat status{}; ::fstat(file_.descriptor(), &status) != 0 || status.st_nlink == 0) {
    return;
  }
  const Signature me = Signature::own(folder);
  signature_ = me.text();
  locks_are_shared_ = locked && me.locks != kLocalLocks;
  if (const auto last = Signature::read(file_)) {
    last_holder_ = judge(*last, me, locked);
    last_holder_name_ = fmt::format("process {} on {}", last->process, quote(last->host));
  } else {
    last_holder_ = locks_are_shared_ ? Holder::ended : Holder::unnamed;
  }
}

void FolderLock::sign() {
  file_.write_at(0, signature_.data(), signature_.size());
  if (!locks_are_shared_) file_.sync();  // Other machines can only go by the signature.
}

}  // namespace slim
