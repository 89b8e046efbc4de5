#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "slim/store.hpp"
#include "slim/tasks.hpp"

namespace slim {

struct SchemeChoice {
  /// Append a size to it: `:keep=F`, or `,keep=F` if it already has a colon; or likewise `edges=N`.
  std::string spec;
  std::string reason;  ///< The property of the graph that favours the scheme.
};

/// The scheme that serves the task best on this graph. If `edges` says how
/// many are to stay, a small graph may be compressed several times to find out. A later release may
/// choose a better scheme.
SchemeChoice choose_scheme(Context& context, const Store& graph, Task task,
                           std::optional<std::uint64_t> edges = {});

/// The scheme for the task that removes or merges vertices, and so reaches any size. It takes
/// `vertices=N` as well. `choose_scheme` falls back on it below the size of a spanning forest.
SchemeChoice choose_vertex_scheme(const Store& graph, Task task);

/// The spec that `choose_scheme` gives for a social graph: undirected, without weights, and with
/// hubs and many triangles.
std::string scheme_for(Task task);

}  // namespace slim
