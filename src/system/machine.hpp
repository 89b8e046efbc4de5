// What the machine allows this process, and what the process has used.
#pragma once

#include <optional>
#include <set>
#include <string>

#include "base/types.hpp"

namespace slim {

/// Names the running kernel: the same in all its containers, and new after a restart.
std::string machine_id();

/// Names for this process's resources, such as cores and cgroups; the same across one machine.
std::vector<std::string> resources_in_use();
/// The `resources_in_use` of the job's other processes on this machine, all together. A limit, such
/// as a cgroup's, is divided among the processes that are subject to it.
using Sharers = std::multiset<std::string>;

/// The least of the physical memory, the cgroups' limits and Slurm's allocation.
u64 allowed_memory(const Sharers& sharers = {});
/// The cores in the affinity mask, or fewer under a cgroup's quota or Slurm's allocation.
unsigned allowed_cores(const Sharers& sharers = {});
/// What can still be mapped under `ulimit -v` and `ulimit -d`; nothing if neither is set.
std::optional<u64> free_address_space();

/// The peak resident set of this process so far.
u64 peak_memory();

}  // namespace slim
