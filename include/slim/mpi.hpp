#pragma once

#include "slim/context.hpp"

namespace slim {

/// Makes the context one rank of an MPI job, starting MPI unless the program has. All ranks then
/// make the same calls in the same order. `load_graph`, edge kernels, `Store::save` and
/// `export_graph` share their work or leave it to rank 0, and give the bytes of a single process.
/// The ranks must see the same inputs and outputs. Temporary stores go to rank 0's scratch folder
/// if all ranks see it, and else to its working directory. A library built without MPI throws a
/// usage error.
void join_mpi(Context& context);

}  // namespace slim
