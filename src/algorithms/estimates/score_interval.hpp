// A 95% confidence interval for a total that was estimated from a sample with unequal chances.
//
// A sample that happens to miss the rare, large terms has both a low estimate and a low variance,
// so the estimate +- 1.96 standard errors is too often too low. A score interval, as Wilson's for a
// proportion, has each total that is within 1.96 of its own standard errors of the estimate. For
// that, the variance is taken to grow in step with the total: by about the size of the terms that
// would make up the difference.
#pragma once

#include <algorithm>
#include <cmath>

#include "slim/algorithms.hpp"

namespace slim {

/// The size of the large terms that the sample may have missed.
struct UnseenTerms {
  double positive = 0;
  double negative = 0;  ///< 0 if no term can be negative.
};

inline Estimate with_score_interval(std::string figure, double value, double variance,
                                    UnseenTerms unseen) {
  constexpr double kZ = 1.959964;
  variance = std::max(variance, 0.0);
  // The distance d to one end solves d^2 = z^2 (variance + slope d).
  const auto distance = [&](double slope) {
    const double shift = kZ * kZ * slope / 2;
    return shift + std::sqrt(kZ * kZ * variance + shift * shift);
  };
  const double seen = variance > 0 ? variance / std::max(value, std::sqrt(variance)) : 0;
  return {std::move(figure), value, value - distance(unseen.negative > 0 ? unseen.negative : -seen),
          value + distance(std::max(seen, unseen.positive))};
}

}  // namespace slim
