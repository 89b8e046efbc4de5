#pragma once

#include <string>

#include "slim/store.hpp"
#include "slim/tasks.hpp"

namespace slim {

struct SchemeChoice {
  /// Append a size to it: `:keep=F`, or `,keep=F` if it already has a colon; or likewise `edges=N`.
  std::string spec;
  std::string reason;  ///< What it is about the graph that speaks for the scheme.
};

/// The scheme that serves the task best on this kind of graph, in the project's benchmark. It keeps
/// the components. A later release may choose a better one.
SchemeChoice choose_scheme(Context& context, const Store& graph, Task task);

/// The spec that `choose_scheme` gives for a social graph: undirected, without weights, and with
/// hubs and many triangles.
std::string scheme_for(Task task);

}  // namespace slim
