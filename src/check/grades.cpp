#include "check/grades.hpp"

#include <fmt/core.h>

#include <cmath>

#include "base/spec.hpp"
#include "base/text.hpp"

namespace slim {
namespace {

struct GradeBounds {
  std::string_view name;
  Metric::Goal goal;
  double good;  ///< The worst value that is good,
  double fair;  ///< and the worst that is fair.

  /// How far a value is from no loss.
  [[nodiscard]] double loss(double value) const {
    if (goal == Metric::Goal::lower) return value;
    return goal == Metric::Goal::higher ? 1 - value : std::abs(value - 1);
  }
};

const GradeBounds& bounds_of(std::string_view metric) {
  using enum Metric::Goal;
  static const std::vector<GradeBounds> table{
      {"pagerank.kl", lower, 0.02, 0.2},
      {"strengths.mean_error", lower, 0.1, 0.3},
      {"strengths.in_mean_error", lower, 0.1, 0.3},
      {"strengths.flow_mean_error", lower, 0.1, 0.3},
      {"communities.cut_error", lower, 0.1, 0.3},
      {"laplacian.mean_error", lower, 0.1, 0.3},
      {"ppr.distance", lower, 0.25, 0.6},
      {"propagation.error", lower, 0.25, 0.6},
      {"likeness.mean", lower, 0.1, 0.2},
      {"sssp.mean_stretch", near_one, 1.1, 1.5},
      {"bfs.mean_stretch", near_one, 1.1, 1.5},
      {"sssp.unreachable_pairs", lower, 0.01, 0.1},
      {"bfs.unreachable_pairs", lower, 0.01, 0.1},
      {"components.disconnected_pairs", lower, 0.01, 0.1},
      {"communities.modularity_ratio", higher, 0.9, 0.75},
      {"labels.ratio", higher, 0.9, 0.75},
      {"pagerank.top_overlap", higher, 0.9, 0.75},
      {"ppr.top_overlap", higher, 0.9, 0.75},
  };
  return find_entry(table, metric, "graded metric");
}

}  // namespace

std::string_view to_string(Grade grade) {
  if (grade == Grade::good) return "good";
  return grade == Grade::fair ? "fair" : "poor";
}

Grade grade_of(std::string_view metric, double value) {
  const GradeBounds& bounds = bounds_of(metric);
  const double loss = bounds.loss(value);
  if (!std::isfinite(loss) || loss > bounds.loss(bounds.fair)) return Grade::poor;
  return loss > bounds.loss(bounds.good) ? Grade::fair : Grade::good;
}

double relative_loss(std::string_view metric, double value) {
  const GradeBounds& bounds = bounds_of(metric);
  return std::isfinite(value) ? bounds.loss(value) / bounds.loss(bounds.good) : HUGE_VAL;
}

std::string describe_against_bounds(std::string_view metric, double value) {
  const GradeBounds& bounds = bounds_of(metric);
  if (bounds.goal == Metric::Goal::near_one && value < 1) {
    return fmt::format("{} is {}; good is down to {:.3g}, and fair down to {:.3g}", metric,
                       format_number(value), 2 - bounds.good, 2 - bounds.fair);
  }
  return fmt::format("{0} is {1}; good is {2} to {3}, and fair {2} to {4}", metric,
                     format_number(value), bounds.goal == Metric::Goal::higher ? "down" : "up",
                     bounds.good, bounds.fair);
}

std::string requirement_for_good(std::string_view metric) {
  const GradeBounds& bounds = bounds_of(metric);
  return fmt::format("{}{}{}", metric,
                     bounds.goal == Metric::Goal::higher ? ">=" : "<=", bounds.good);
}

}  // namespace slim
