#include "algorithms/estimates/estimators.hpp"

#include <cmath>

#include "base/fail.hpp"
#include "kernels/triangle/triangle_estimates.hpp"
#include "slim/passes.hpp"

namespace slim {
namespace {

/// A score interval, as Wilson's is for a proportion. A sample that happens to miss large terms has
/// both a low estimate and a low variance, so value +- 1.96 standard errors is too often too low.
/// This interval has each total that is within 1.96 of its own standard errors of the estimate, if
/// the variance grows in proportion to the total. Where the sample shows no variance, as when it
/// has no triangle, the variance is taken to grow by `blind_slope`.
Estimate with_interval(std::string figure, double value, double variance, double blind_slope) {
  constexpr double kZ = 1.959964;
  variance = std::max(variance, 0.0);
  const double slope = variance > 0 ? variance / std::max(value, std::sqrt(variance)) : blind_slope;
  const double shift = kZ * kZ * slope / 2;
  const double reach = std::sqrt(kZ * kZ * variance + shift * shift);
  return {std::move(figure), value, value + (shift - reach), value + (shift + reach)};
}

/// Cuts off what the original cannot have.
Estimate within(Estimate estimate, double least, double most) {
  for (double* number : {&estimate.value, &estimate.low, &estimate.high})
    *number = std::clamp(*number, least, most);
  return estimate;
}

/// The most that one more triangle in the sample would add to the variance, for each that it adds
/// to the estimate.
double slope_of_one_triangle(const TriangleEstimates& found) {
  return found.greatest_weight * found.greatest_weight * found.greatest_weight - 1;
}

}  // namespace

Estimate triangles_in_original(Context& context, const Store& sample, InverseChances chances) {
  const TriangleEstimates found = estimate_triangles(context, sample, chances, false);
  return within(with_interval("triangles", found.triangles, found.triangle_variance,
                              slope_of_one_triangle(found)),
                static_cast<double>(found.in_sample), HUGE_VAL);
}

Estimate transitivity_in_original(Context& context, const Store& sample, InverseChances chances) {
  const TriangleEstimates found = estimate_triangles(context, sample, chances, true);
  if (found.wedges <= 0) throw NotApplicable("too few of the sample's edges share a vertex");
  const double ratio = 3 * found.triangles / found.wedges;
  const double variance = 9 * found.triangle_variance - 6 * ratio * found.covariance +
                          ratio * ratio * found.wedge_variance;
  return within(with_interval("transitivity", ratio, variance / (found.wedges * found.wedges),
                              3 * slope_of_one_triangle(found) / found.wedges),
                0, 1);
}

Estimate total_strength_in_original(Context& context, const Store& sample, InverseChances chances) {
  const bool weighted = sample.info().weights == WeightKind::strengths;
  // The sums are kept in units of the greatest term so far, so that no square overflows.
  double unit = 0;
  double total = 0;
  double variance = 0;
  double in_sample = 0;
  EdgePasses(context, sample)
      .for_each_in_order(
          {.name = "estimating the total strength", .weights = true, .strengths = true},
          [&](const Edge& edge) {
            const double own = weighted ? std::abs(edge.weight()) : 1;
            const double term = chances.scale * (chances.factors ? std::abs(edge.strength()) : own);
            if (term == 0) return;
            if (term > unit) {
              const double shrink = std::exchange(unit, term) / term;
              total *= shrink;
              variance *= shrink * shrink;
            }
            total += term / unit;
            variance += (term / unit) * ((term - own) / unit);
            in_sample += own;
          });
  Estimate estimate = with_interval("total_strength", total, variance, 0);
  for (double* number : {&estimate.value, &estimate.low, &estimate.high}) *number *= unit;
  if (!std::isfinite(estimate.high)) throw NotApplicable("the strengths are too large");
  return within(estimate, in_sample, HUGE_VAL);
}

}  // namespace slim
