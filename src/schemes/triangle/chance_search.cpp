// The secant method on logarithmic axes, kept within a bracket. Where an edge lies in thousands of
// triangles the answer is tiny, and the result is close to a power of the probability.
#include "schemes/triangle/chance_search.hpp"

#include <algorithm>
#include <cmath>

namespace slim {
namespace {

/// A positive double's bits, read as an integer, are nearly linear in its logarithm. Unlike
/// `std::log`, they are the same on every machine.
double rough_log(double value) { return static_cast<double>(std::bit_cast<i64>(value)); }
double rough_exp(double bits) { return std::bit_cast<double>(static_cast<i64>(bits)); }

struct Trial {
  double chance;
  double result;
};

}  // namespace

double search_chance(double wanted, double at_one, double tolerance,
                     const std::function<u64(double)>& trial) {
  constexpr int kMostTrials = 24;
  constexpr double kLongestStep = 32;
  if (wanted < 0.5) {
    trial(0);
    return 0;
  }
  const auto miss = [wanted](const Trial& made) { return std::abs(made.result - wanted); };
  Trial last{1, at_one};
  Trial best = last;
  double low = 0;
  double high = 1;
  double guess = wanted / at_one;
  for (int count = 0; count < kMostTrials && miss(best) > tolerance; ++count) {
    const Trial before = std::exchange(last, {guess, static_cast<double>(trial(guess))});
    if (miss(last) < miss(best)) best = last;
    if (last.result < wanted) {
      low = last.chance;
    } else {
      high = last.chance;
    }

    const double floor = low > 0 ? low : high / kLongestStep;
    guess = low > 0 ? std::sqrt(low * high) : floor;
    const double rise = rough_log(last.result) - rough_log(before.result);
    if (rise == 0 || std::min(last.result, before.result) == 0) continue;
    const double secant =
        rough_log(last.chance) + (rough_log(wanted) - rough_log(last.result)) / rise *
                                     (rough_log(last.chance) - rough_log(before.chance));
    if (secant > rough_log(floor) && secant < rough_log(high)) guess = rough_exp(secant);
  }
  if (best.chance != last.chance) trial(best.chance);
  return best.chance;
}

}  // namespace slim
