#pragma once

#include <string>

#include "slim/tasks.hpp"

namespace slim {

/// The spec of the scheme that serves the task best in the project's benchmark. It keeps the
/// components. Append a size to it: `:keep=F`, or `,keep=F` if the spec already has a colon; or
/// likewise `edges=N`. A later release may name a better scheme.
std::string scheme_for(Task task);

}  // namespace slim
