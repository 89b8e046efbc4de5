#include "system/machine.hpp"

#include <fmt/core.h>
#include <sched.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <fstream>

#include "base/text.hpp"

namespace slim {
namespace {

constexpr const char* kWholeMachine = "machine";

std::optional<u64> from_environment(const char* name) {
  const char* text = std::getenv(name);
  const auto value = text == nullptr ? std::nullopt : parse_count(text);
  return value == u64{0} ? std::nullopt : value;
}

/// A line of /proc/self/status, such as "VmHWM:", in bytes.
std::optional<u64> own_status(std::string_view label) {
  std::ifstream status("/proc/self/status");
  for (std::string word; status >> word;) {
    if (u64 kibibytes = 0; word == label && status >> kibibytes) return kibibytes * kKiB;
  }
  return std::nullopt;
}

struct Cgroup {
  std::filesystem::path folder;
  /// From the folder's inode, since each container sees its own cgroup at the same path.
  std::string name;

  /// Nothing if the file is absent or sets no limit, for which version 2 has "max" and 1 has -1.
  [[nodiscard]] std::optional<u64> read(const char* file, size_t position = 0) const {
    std::array<std::string, 2> words;
    std::ifstream(folder / file) >> words[0] >> words[1];
    return parse_count(words[position]);
  }

  [[nodiscard]] std::optional<u64> cores() const {
    for (const auto& [quota, period] :
         {std::pair(read("cpu.max"), read("cpu.max", 1)),
          std::pair(read("cpu.cfs_quota_us"), read("cpu.cfs_period_us"))}) {
      if (quota && period > u64{0}) return ceil_div(*quota, *period);
    }
    return std::nullopt;
  }
};

/// This process's cgroups and their ancestors, any of which may set a limit.
std::vector<Cgroup> own_cgroups() {
  std::vector<Cgroup> cgroups;
  const auto add = [&](const std::filesystem::path& folder) {
    if (struct stat status{}; ::stat(folder.c_str(), &status) == 0) {
      cgroups.push_back({folder, fmt::format("cgroup {} {}", status.st_dev, status.st_ino)});
    }
  };
  // Each line is NUMBER:CONTROLLERS:PATH, and the path may have colons of its own.
  std::ifstream list("/proc/self/cgroup");
  for (std::string number, controllers, path; std::getline(list, number, ':') &&
                                              std::getline(list, controllers, ':') &&
                                              std::getline(list, path);) {
    auto folder = std::filesystem::path("/sys/fs/cgroup") / controllers;
    add(folder);
    for (const auto& part : std::filesystem::path(path).relative_path()) add(folder /= part);
  }
  return cgroups;
}

std::vector<std::string> own_cores() {
  std::array<cpu_set_t, 8> mask{};  // One set has room for only 1,024 cores.
  const bool known = ::sched_getaffinity(0, sizeof mask, mask.data()) == 0;
  const size_t count =
      known ? 8 * sizeof mask : static_cast<size_t>(::sysconf(_SC_NPROCESSORS_ONLN));
  std::vector<std::string> cores;
  for (size_t core = 0; core < count; ++core) {
    if (!known || CPU_ISSET_S(core, sizeof mask, mask.data())) {
      cores.push_back(fmt::format("core {}", core));
    }
  }
  return cores;
}

u64 users_of(const std::string& resource, const Sharers& sharers) {
  return 1 + sharers.count(resource);
}

/// A fraction when processes share cores.
double share_of_cores(const Sharers& sharers) {
  const auto share = [&](u64 amount, const std::string& resource) {
    return static_cast<double>(amount) / static_cast<double>(users_of(resource, sharers));
  };
  double cores = 0;
  for (const std::string& core : own_cores()) cores += share(1, core);
  for (const Cgroup& cgroup : own_cgroups()) {
    if (const auto quota = cgroup.cores()) cores = std::min(cores, share(*quota, cgroup.name));
  }
  if (const auto task = from_environment("SLURM_CPUS_PER_TASK")) {
    cores = std::min(cores, static_cast<double>(*task));
  }
  return cores;
}

}  // namespace

std::string machine_id() {
  std::string id;
  if (std::ifstream("/proc/sys/kernel/random/boot_id") >> id) return id;
  std::array<char, 256> host{};
  ::gethostname(host.data(), host.size() - 1);
  return host.data();
}

std::vector<std::string> resources_in_use() {
  std::set<std::string> names{kWholeMachine};
  for (const Cgroup& cgroup : own_cgroups()) names.insert(cgroup.name);
  for (const std::string& core : own_cores()) names.insert(core);
  return {names.begin(), names.end()};
}

u64 allowed_memory(const Sharers& sharers) {
  const u64 processes = users_of(kWholeMachine, sharers);
  u64 bytes = static_cast<u64>(::sysconf(_SC_PHYS_PAGES) * ::sysconf(_SC_PAGE_SIZE)) / processes;
  for (const Cgroup& cgroup : own_cgroups()) {
    // Beyond memory.high a process is not killed, but slowed to a crawl.
    for (const char* file : {"memory.max", "memory.high", "memory.limit_in_bytes"}) {
      const auto limit = cgroup.read(file);
      if (limit) bytes = std::min(bytes, *limit / users_of(cgroup.name, sharers));
    }
  }
  if (const auto node = from_environment("SLURM_MEM_PER_NODE")) {
    bytes = std::min(bytes, *node * kMiB / processes);
  } else if (const auto core = from_environment("SLURM_MEM_PER_CPU")) {
    const double mebibytes = std::round(static_cast<double>(*core) * share_of_cores(sharers));
    bytes = std::min(bytes, static_cast<u64>(mebibytes) * kMiB);
  }
  return bytes;
}

unsigned allowed_cores(const Sharers& sharers) {
  constexpr double kRounding = 1e-6;  // Six thirds may add up to just under two.
  return std::max(1U, static_cast<unsigned>(share_of_cores(sharers) + kRounding));
}

std::optional<u64> free_address_space() {
  std::optional<u64> least;
  for (const auto& [resource, label] :
       {std::pair(RLIMIT_AS, "VmSize:"), std::pair(RLIMIT_DATA, "VmData:")}) {
    rlimit limit{};
    if (::getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) continue;
    const u64 left = limit.rlim_cur - std::min<u64>(limit.rlim_cur, own_status(label).value_or(0));
    least = std::min(least.value_or(left), left);
  }
  return least;
}

u64 peak_memory() {
  // `getrusage` also counts what the parent process held when it started this one.
  if (const auto peak = own_status("VmHWM:")) return *peak;
  rusage usage{};
  ::getrusage(RUSAGE_SELF, &usage);
  return static_cast<u64>(usage.ru_maxrss) * kKiB;
}

}  // namespace slim
