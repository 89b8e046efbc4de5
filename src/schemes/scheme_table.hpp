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

/// The usage errors for a scheme that does not take `vertices=`, and for one that cannot spare
/// vertices. They need no graph to find.
void refuse_unless_by_vertices(std::string_view spec);
void refuse_unless_sparing(std::string_view spec);

/// The spec with one more `key=value`.
std::string with_parameter(const std::string& spec, const std::string& parameter);

/// Before a chain of schemes starts on a graph: refuses a graph that one of them cannot take, or
/// a budget that is too small for any, naming one that is enough for all. Then says how much
/// scratch space to expect.
void prepare_chain(Context& context, const StoreInfo& input, const std::vector<Scheme>& chain);

/// The number of edges that the scheme is asked to keep of the graph, if its spec says.
std::optional<u64> edges_asked_of(const Scheme& scheme, const StoreInfo& graph);

inline Parameter keep_parameter() {
  return Parameter::share("keep", "the share of edges that stay; edges=N gives a number instead");
}

inline Parameter vertices_parameter() {
  return Parameter::text("vertices",
                         "the most vertices that stay: a number, or a share such as 1%");
}
/// Refuses a wrong `vertices`, and a spec that has neither that nor `keep`. With both, both bound.
void require_a_size(const Arguments& arguments);
/// The number that `vertices` asks for, if it is given: at most the graph's, and at least 1 of a
/// share.
std::optional<u64> vertices_to_keep(const StoreInfo& info, const Arguments& arguments);
/// Refuses a number of vertices that is less than those to spare.
void require_room_for_spared(u64 vertices, u64 spared);

inline Parameter connected_parameter(bool fallback) {
  return Parameter::flag("connected", fallback, "spend part of the size on a spanning forest");
}

/// The share `keep` of the graph's edges, to the nearest whole edge.
inline u64 edges_to_keep(const StoreInfo& info, const Arguments& arguments) {
  return static_cast<u64>(std::llround(arguments.real("keep") * static_cast<double>(info.edges)));
}

}  // namespace slim
