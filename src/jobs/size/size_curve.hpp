// What is known of an output's bytes as a function of its edges, and which number to try next.
#pragma once

#include <map>

#include "jobs/size/output_meter.hpp"

namespace slim::formats {

/// Near a measured point, the bytes are taken to be fixed + c * edges^slope. The slope comes from
/// the two points nearest to the aim (a secant step), and before there are two, from the format.
class SizeCurve {
 public:
  /// How the bytes per edge change as the edges get fewer.
  enum class Coding {
    plain,       ///< They hardly change.
    compressed,  ///< They grow a little, as rows get shorter.
    gaps,        ///< They grow by a bit or more whenever the edges halve.
  };

  SizeCurve(u64 all_edges, Coding coding) : all_(all_edges), coding_(coding) {}

  void add_estimate(u64 edges, OutputSize size) { points_[edges] = {size, false}; }
  /// If the point had an estimate, the other estimates are corrected by as much as it was off.
  void add_exact(u64 edges, OutputSize size);

  [[nodiscard]] size_t points() const { return points_.size(); }
  [[nodiscard]] bool is_exact(u64 edges) const { return points_.at(edges).exact; }
  [[nodiscard]] u64 bytes(u64 edges) const;
  /// The most edges among the points within `limit`.
  [[nodiscard]] std::optional<u64> most_within(u64 limit) const;
  /// The fewest edges among the points that have at least `edges`.
  [[nodiscard]] u64 first_from(u64 edges) const { return points_.lower_bound(edges)->first; }

  /// The edges that should take `aim` bytes, from `least` to `most`.
  [[nodiscard]] u64 guess(double aim, u64 least, u64 most) const;

 private:
  struct Point {
    OutputSize size;
    bool exact;
  };

  [[nodiscard]] double first_slope(u64 edges) const;

  u64 all_;
  Coding coding_;
  std::map<u64, Point> points_;
  double correction_ = 1;
};

}  // namespace slim::formats
