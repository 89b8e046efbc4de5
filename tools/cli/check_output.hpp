// The options and the JSON that `check`, `sweep` and `run` share.
#pragma once

#include "cli/session.hpp"
#include "slim/check.hpp"

namespace slim::cli {

/// --source, --samples, --iterations, --damping, --exact and --labels.
void declare_algorithm_options(Options& options, AlgorithmOptions& out);
/// Those, --for, --algorithms and --require. Wrong names are refused while the arguments are
/// parsed.
void declare_check_options(Options& options, CheckOptions& out);
/// The algorithms, a line each, for a help text.
std::string describe_algorithms();

/// A whole number as an integer. JSON has no infinity, so that is null.
Json number_json(double value);

Json check_json(const CheckResult& result);

}  // namespace slim::cli
