// How the process ends: signals, messages and exit codes.
#pragma once

#include <functional>
#include <string>

#include "slim/context.hpp"

namespace slim::cli {

/// Runs `program` with signals handled, and turns an exception into a message and an exit code.
/// With `mpi` it starts MPI first, and rank 0 alone prints the message, unless ranks lost touch.
int guarded(const std::string& name, bool mpi, const std::function<int()>& program);

/// Names the context that SIGHUP, SIGINT and SIGTERM cancel. With none they end the process.
void cancel_on_signal(Context* context);

}  // namespace slim::cli
