#include "system/machine.hpp"

#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <optional>
#include <string>

#include "base/text.hpp"

namespace slim {
namespace {

std::optional<u64> from_environment(const char* name) {
  const char* text = std::getenv(name);
  const auto value = text == nullptr ? std::nullopt : parse_count(text);
  return value == u64{0} ? std::nullopt : value;
}

/// The folders of this process's cgroups and their ancestors, any of which may set a limit.
std::vector<std::filesystem::path> cgroup_folders() {
  std::vector<std::filesystem::path> folders;
  std::ifstream list("/proc/self/cgroup");
  for (std::string line; std::getline(list, line);) {
    const auto fields = split(line, ':');  // number:controllers:path
    if (fields.size() != 3) continue;
    auto folder = std::filesystem::path("/sys/fs/cgroup") / fields[1];
    folders.push_back(folder);
    for (const auto& part : std::filesystem::path(fields[2]).relative_path()) {
      folders.push_back(folder /= part);
    }
  }
  return folders;
}

}  // namespace

u64 allowed_memory() {
  u64 bytes = static_cast<u64>(::sysconf(_SC_PHYS_PAGES) * ::sysconf(_SC_PAGE_SIZE));
  for (const auto& folder : cgroup_folders()) {
    for (const char* name : {"memory.max", "memory.limit_in_bytes"}) {
      if (u64 limit = 0; std::ifstream(folder / name) >> limit) bytes = std::min(bytes, limit);
    }
  }
  if (const auto node = from_environment("SLURM_MEM_PER_NODE")) {
    bytes = std::min(bytes, *node * kMiB);
  } else if (const auto core = from_environment("SLURM_MEM_PER_CPU")) {
    bytes = std::min(bytes, *core * kMiB * allowed_cores());
  }
  return bytes;
}

unsigned allowed_cores() {
  cpu_set_t mask;
  u64 cores = static_cast<u64>(::sched_getaffinity(0, sizeof mask, &mask) == 0
                                   ? CPU_COUNT(&mask)
                                   : ::sysconf(_SC_NPROCESSORS_ONLN));
  for (const auto& folder : cgroup_folders()) {
    u64 quota = 0;
    u64 period = 0;
    if (std::ifstream(folder / "cpu.max") >> quota >> period && period > 0) {
      cores = std::min(cores, ceil_div(quota, period));
    }
  }
  cores = std::min(cores, from_environment("SLURM_CPUS_PER_TASK").value_or(cores));
  return static_cast<unsigned>(std::max<u64>(cores, 1));
}

u64 peak_memory() {
  // `getrusage` also counts what the parent process held when it started this one.
  std::ifstream status("/proc/self/status");
  for (std::string word; status >> word;) {
    if (u64 kibibytes = 0; word == "VmHWM:" && status >> kibibytes) return kibibytes * kKiB;
  }
  rusage usage{};
  ::getrusage(RUSAGE_SELF, &usage);
  return static_cast<u64>(usage.ru_maxrss) * kKiB;
}

}  // namespace slim
