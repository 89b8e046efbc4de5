// The built-in schemes. Each file here defines one, and scheme_table.cpp lists them.
#pragma once

#include <cmath>

#include "base/spec.hpp"
#include "slim/schemes.hpp"

namespace slim {

using SchemeEntry = SchemeDefinition;

/// The built-in schemes, and then those that have been registered.
std::vector<SchemeEntry> scheme_table();

/// The usage error for a scheme that cannot run under MPI, which needs no graph to find.
void refuse_unless_distributed(const Scheme& scheme);

/// Before a chain of schemes starts on a graph: refuses a graph that one of them cannot take, or
/// a budget that is too small for any, naming one that is enough for all. Then says how much
/// scratch space to expect.
void prepare_chain(Context& context, const StoreInfo& input, const std::vector<Scheme>& chain);

/// The number of edges that the scheme is asked to keep of the graph, if its spec says.
std::optional<u64> edges_asked_of(const Scheme& scheme, const StoreInfo& graph);

inline Parameter keep_parameter() {
  return Parameter::share("keep", "the share of edges that stay; edges=N gives a number instead");
}

inline Parameter connected_parameter(bool fallback) {
  return Parameter::flag("connected", fallback, "spend part of the size on a spanning forest");
}

/// The share `keep` of the graph's edges, to the nearest whole edge.
inline u64 edges_to_keep(const StoreInfo& info, const Arguments& arguments) {
  return static_cast<u64>(std::llround(arguments.real("keep") * static_cast<double>(info.edges)));
}

}  // namespace slim
