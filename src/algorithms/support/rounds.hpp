#pragma once

#include "slim/algorithms.hpp"

namespace slim {

struct Convergence {
  unsigned rounds;
  double change;  ///< In the last of them.
};

/// Calls `round(number)`, which returns how much it changed, `options.iterations` times or else
/// until the change is within `tolerance`.
template <typename Round>
Convergence run_rounds(const AlgorithmOptions& options, double tolerance, Round round) {
  constexpr unsigned kMostRounds = 1000;
  Convergence reached{0, 1};
  while (options.iterations ? reached.rounds < *options.iterations
                            : reached.change > tolerance && reached.rounds < kMostRounds) {
    reached.change = round(++reached.rounds);
  }
  return reached;
}

}  // namespace slim
