// The bounds between good, fair and poor. docs/checking.md has the same table.
#pragma once

#include "slim/check.hpp"

namespace slim {

/// Each takes the name of a metric that has bounds, such as "strengths.mean_error", and throws a
/// usage error for any other. A value that is not finite is poor.
Grade grade_of(std::string_view metric, double value);

/// The loss as a multiple of what a good result may lose, by which metrics can be compared.
double relative_loss(std::string_view metric, double value);

/// "pagerank.kl is 0.05000; good is up to 0.02, and fair up to 0.2".
std::string describe_against_bounds(std::string_view metric, double value);

/// The text of the `Requirement` that a good value meets: "pagerank.kl<=0.02".
std::string requirement_for_good(std::string_view metric);

}  // namespace slim
