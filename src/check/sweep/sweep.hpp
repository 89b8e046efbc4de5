// What the programs and the reports need of a sweep, beside the public API.
#pragma once

#include "slim/sweep.hpp"

namespace slim {

/// "30%" or "12.5%".
std::string format_share(double share);

/// Throws the usage error for a wrong spec or choice of algorithms, without a graph.
void validate_sweep(const SweepOptions& options);

/// The graph to recommend where there are no requirements, and a sentence that says why: the best
/// by the most telling metric, at the size nearest to a half.
std::pair<const SweepPoint*, std::string> featured_point(const SweepResult& result);

}  // namespace slim
