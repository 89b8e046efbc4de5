// A sweep as a terminal shows it.
#pragma once

#include "slim/sweep.hpp"

namespace slim::cli {

/// The graph that a sweep with requirements chose, or its nearest miss.
std::string search_outcome(const SweepResult& result);

/// What to do: that outcome or, without requirements, the best schemes. `command` has the words of
/// the command that makes the advised graph, quoted for a shell.
std::string sweep_advice(const SweepResult& result, const std::vector<std::string>& command,
                         bool all_metrics);

/// A row for each scheme and size, in as many tables as the columns need, and notes.
std::string sweep_table(const SweepResult& result, bool all_metrics);

}  // namespace slim::cli
