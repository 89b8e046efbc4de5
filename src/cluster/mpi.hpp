#pragma once

#include "slim/context.hpp"

namespace slim {

/// Starts MPI if need be, and returns this process's rank.
unsigned start_mpi();

/// As the public `join_mpi`, but an exchange fails once a rank has been silent for
/// `patience_seconds`, which 0 turns off. A thread then calls MPI, so the program must not.
void join_mpi(Context& context, unsigned patience_seconds);

/// Whether this process has given up on a silent rank. Rank 0 may then never learn of it.
bool lost_a_rank();

}  // namespace slim
