#pragma once

#include <functional>

#include "base/types.hpp"

namespace slim {

/// Finds the probability at which a costly trial, whose result rises from 0 at 0 to `at_one` at 1,
/// comes within `tolerance` of `wanted`, or else as close as some twenty trials get. The trial at 1
/// must have just been made; on return, the last one made is that of the result.
double search_chance(double wanted, double at_one, double tolerance,
                     const std::function<u64(double)>& trial);

}  // namespace slim
