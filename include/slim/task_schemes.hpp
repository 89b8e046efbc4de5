#pragma once

#include <string>

#include "slim/tasks.hpp"

namespace slim {

/// The spec of the scheme that serves the task best in the project's benchmark. It keeps the
/// components, and lacks only its size: add `keep=F` or `edges=N`, after a comma if the spec has a
/// colon and else after a colon. A later release may name a better one.
std::string scheme_for(Task task);

}  // namespace slim
