// What `run` prints.
#pragma once

#include "cli/session.hpp"
#include "slim/algorithms.hpp"

namespace slim::cli {

/// The figures, and on a compressed store the caveat and the estimate. Adds the same to `json`.
std::string report_figures(const Store& graph, const AlgorithmResult& result, Json& json);

/// The memory that `report_top` takes for one column.
u64 top_list_bytes(const Store& graph, u64 count);

/// The `count` vertices with the highest values in each of the result's columns, in the ids of
/// `vertices`. `sources` are the ids of the result's sources. Adds the same to `json`.
std::string report_top(const Store& vertices, const AlgorithmResult& result,
                       const std::vector<std::string>& sources, u64 count, Json& json);

}  // namespace slim::cli
