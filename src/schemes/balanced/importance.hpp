// From the wanted size to the threshold. An edge's chance is min(1, threshold x importance).
#pragma once

#include <algorithm>
#include <bit>
#include <span>
#include <vector>

#include "base/types.hpp"

namespace slim::balanced {

class ImportanceHistogram {
 public:
  static constexpr u32 kClasses = 1 << 15;

  /// By the leading bits of the float, to within 0.4%.
  static u32 class_of(float importance) { return std::bit_cast<u32>(importance) >> 16; }

  /// The counts stand for `edges` edges.
  ImportanceHistogram(std::span<const u64> counts, double edges) {
    double all = 0;
    for (const u64 count : counts) all += static_cast<double>(count);
    for (u32 number = kClasses; number-- > 1;) {
      if (counts[number] == 0) continue;
      classes_.push_back({std::bit_cast<float>(number << 16 | 1U << 15),
                          static_cast<double>(counts[number]) * edges / all});
    }
  }

  /// The threshold under which `wanted` edges stay in expectation, or as many as can.
  [[nodiscard]] float solve(double wanted) const {
    double rest = 0;
    std::vector<double> rests(classes_.size());
    for (size_t i = classes_.size(); i-- > 0;)
      rests[i] = rest += classes_[i].importance * classes_[i].edges;
    double threshold = 1;
    for (size_t i = 0; i < classes_.size(); wanted -= classes_[i++].edges) {
      threshold = wanted / rests[i];
      if (threshold * classes_[i].importance <= 1) break;
    }
    return static_cast<float>(std::clamp(threshold, 0x1p-60, 0x1p60));
  }

 private:
  struct Class {
    double importance;
    double edges;
  };
  std::vector<Class> classes_;  ///< The greatest importance first.
};

}  // namespace slim::balanced
