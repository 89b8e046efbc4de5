// The size of a graph's strengths as a whole, so that a scheme does not depend on their unit.
#pragma once

#include <algorithm>

#include "base/fail.hpp"
#include "traverse/strength_sums.hpp"

namespace slim {

[[noreturn]] inline void fail_infinite_strength() {
  fail("the strengths add up to infinity; scale them down");
}

/// The sum of all the edges' absolute strengths. One pass, or none if all are 1.
inline double total_strength(const EdgePasses& edges) {
  const StoreInfo& info = edges.graph().info();
  if (!has_strengths(info)) return static_cast<double>(info.edges);
  const double total = for_each_nonzero_vertex(
      edges.context(), [](Vertex, double sum) { return sum; }, strength_sums(edges).out.reading());
  if (std::isinf(total)) fail_infinite_strength();
  return info.directed ? total : total / 2;
}

/// The least and the greatest of the vertices' strengths that are not 0.
struct StrengthRange {
  /// Scaled strengths lie between this and its inverse, where floats can multiply them.
  static constexpr double kLimit = 0x1p90;

  double least = HUGE_VAL;
  double greatest = 0;

  static StrengthRange of(Context& context, const BothEnds<double>& sums) {
    const auto of_one = [](double sum) {
      return sum > 0 ? StrengthRange{sum, sum} : StrengthRange{};
    };
    const StrengthRange range = for_each_nonzero_vertex(
        context,
        [=](Vertex, double out, double in) {
          StrengthRange both = of_one(out);
          both += of_one(in);
          return both;
        },
        sums.out.reading(), sums.in.reading());
    if (std::isinf(range.greatest)) fail_infinite_strength();
    return range;
  }

  void operator+=(const StrengthRange& more) {
    least = std::min(least, more.least);
    greatest = std::max(greatest, more.greatest);
  }

  [[nodiscard]] bool needs_scaling() const { return least < 1 / kLimit || greatest > kLimit; }

  /// What to multiply strengths by, so that the range is centred on 1. If it is too wide for the
  /// limits, its lower end falls below them.
  [[nodiscard]] double scale() const {
    if (greatest == 0) return 1;
    const double centred = 1 / (std::sqrt(least) * std::sqrt(greatest));
    return std::min({centred, kLimit / greatest, 0x1p960});
  }
};

}  // namespace slim
