// What the machine allows this process, and what the process has used.
#pragma once

#include "base/types.hpp"

namespace slim {

/// The least of the physical memory, the cgroup's limit and Slurm's allocation.
u64 allowed_memory();
/// The cores in the affinity mask, or fewer under a cgroup's quota or Slurm's allocation.
unsigned allowed_cores();
/// The peak resident set of this process so far.
u64 peak_memory();

}  // namespace slim
