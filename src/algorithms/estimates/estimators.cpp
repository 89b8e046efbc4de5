#include "algorithms/estimates/estimators.hpp"

#include "algorithms/estimates/score_interval.hpp"
#include "base/fail.hpp"
#include "kernels/triangle/triangle_estimates.hpp"
#include "slim/passes.hpp"

namespace slim {
namespace {

/// Calls `visit(its strength in the original, that over its chance)` for each edge whose strength
/// is not 0, in order. Both are absolute values.
template <typename Visit>
void for_each_sampled_edge(Context& context, const Store& sample, InverseChances chances,
                           Visit visit) {
  const bool weighted = sample.info().weights == WeightKind::strengths;
  EdgePasses(context, sample)
      .for_each_in_order(
          {.name = "reading the chances", .weights = true, .strengths = true},
          [&](const Edge& edge) {
            const double own = weighted ? std::abs(edge.weight()) : 1;
            if (own == 0) return;
            visit(own, chances.scale * (chances.factors ? std::abs(edge.strength()) : own));
          });
}

/// A triangle of three unlikely edges counts for much, and is seldom in the sample; single edges of
/// that kind are. Their inverse chance is taken as the sum of the fourth powers of all, over that
/// of the cubes. This Lehmer mean is near the greatest, but does not depend on one edge. In a
/// directed graph a triangle can also have a large negative term.
UnseenTerms unseen_triangles(Context& context, const Store& sample, InverseChances chances) {
  double cubes = 0;
  double fourth_powers = 0;
  for_each_sampled_edge(context, sample, chances, [&](double own, double term) {
    const double inverse = term / own;
    cubes += inverse * inverse * inverse;
    fourth_powers += inverse * inverse * inverse * inverse;
  });
  const double mean = cubes > 0 ? fourth_powers / cubes : chances.scale;
  const double size = mean * mean * mean - 1;
  return {size, sample.info().directed ? size : 0};
}

/// Clamps the estimate to what is possible in the original.
Estimate within(Estimate estimate, double least, double most) {
  for (double* number : {&estimate.value, &estimate.low, &estimate.high})
    *number = std::clamp(*number, least, most);
  return estimate;
}

}  // namespace

Estimate triangles_in_original(Context& context, const Store& sample, InverseChances chances) {
  const TriangleEstimates found = estimate_triangles(context, sample, chances, false);
  const auto least = static_cast<double>(found.in_sample);
  return within(
      with_score_interval("triangles", std::max(found.triangles, least), found.triangle_variance,
                          unseen_triangles(context, sample, chances)),
      least, HUGE_VAL);
}

Estimate transitivity_in_original(Context& context, const Store& sample, InverseChances chances) {
  const TriangleEstimates found = estimate_triangles(context, sample, chances, true);
  if (found.wedges <= 0)
    throw NotApplicable("the sample is too small to tell how many pairs of edges share a vertex");
  const double ratio = 3 * found.triangles / found.wedges;
  const double variance = 9 * found.triangle_variance - 6 * ratio * found.covariance +
                          ratio * ratio * found.wedge_variance;
  const auto [positive, negative] = unseen_triangles(context, sample, chances);
  return within(with_score_interval("transitivity", std::clamp(ratio, 0.0, 1.0),
                                    variance / (found.wedges * found.wedges),
                                    {3 * positive / found.wedges, 3 * negative / found.wedges}),
                0, 1);
}

Estimate total_strength_in_original(Context& context, const Store& sample, InverseChances chances) {
  // The sums are kept in units of the greatest term so far, so that no power overflows.
  double unit = 0;
  double total = 0;
  double variance = 0;
  double variance_times_term = 0;
  double in_sample = 0;
  double greatest_variance = 0;
  for_each_sampled_edge(context, sample, chances, [&](double own, double term) {
    if (term > unit) {
      const double shrink = std::exchange(unit, term) / term;
      total *= shrink;
      variance *= shrink * shrink;
      greatest_variance *= shrink * shrink;
      variance_times_term *= shrink * shrink * shrink;
    }
    const double size = term / unit;
    const double term_variance = size * ((term - own) / unit);
    total += size;
    variance += term_variance;
    greatest_variance = std::max(greatest_variance, term_variance);
    variance_times_term += term_variance * size;
    in_sample += own;
  });
  // If a few terms make up most of the variance, the sample has probably missed a heavy tail.
  if (sample.info().weights == WeightKind::strengths && greatest_variance > variance / 4) {
    throw NotApplicable(
        "a few edges are so much heavier than the rest that the sample may have missed the "
        "heaviest");
  }
  Estimate estimate = with_score_interval("total_strength", total, variance,
                                          {variance > 0 ? variance_times_term / variance : 0});
  for (double* number : {&estimate.value, &estimate.low, &estimate.high}) *number *= unit;
  if (!std::isfinite(estimate.high)) throw NotApplicable("the strengths are too large");
  return within(estimate, in_sample, HUGE_VAL);
}

}  // namespace slim
