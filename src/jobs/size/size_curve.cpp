#include "jobs/size/size_curve.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace slim::formats {

void SizeCurve::add_exact(u64 edges, OutputSize size) {
  if (const auto known = points_.find(edges); known != points_.end() && !known->second.exact)
    correction_ = static_cast<double>(size.bytes) / static_cast<double>(known->second.size.bytes);
  points_[edges] = {size, true};
}

u64 SizeCurve::bytes(u64 edges) const {
  const auto& [size, exact] = points_.at(edges);
  return exact ? size.bytes : static_cast<u64>(correction_ * static_cast<double>(size.bytes));
}

std::optional<u64> SizeCurve::most_within(u64 limit) const {
  std::optional<u64> most;
  for (const auto& point : points_) {
    if (bytes(point.first) <= limit) most = point.first;
  }
  return most;
}

double SizeCurve::first_slope(u64 edges) const {
  if (coding_ != Coding::gaps) return coding_ == Coding::plain ? 0.98 : 0.88;
  const auto bits_each = [&](u64 count) {
    const OutputSize& size = points_.at(count).size;
    return 8 * static_cast<double>(size.bytes - size.fixed) / static_cast<double>(count);
  };
  if (edges == all_) return 1 - 2 / (bits_each(all_) + 2);
  // A sample and the whole graph tell how many bits an edge gains at each halving.
  const double halvings = std::log2(static_cast<double>(all_) / static_cast<double>(edges));
  const double gain = std::max(0.0, bits_each(edges) - bits_each(all_)) / std::max(halvings, 0.25);
  return 1 - gain / (std::numbers::ln2 * bits_each(edges));
}

u64 SizeCurve::guess(double aim, u64 least, u64 most) const {
  const auto real = [](u64 value) { return static_cast<double>(value); };
  // The whole graph has no factors, and so lies off its samples' curve. It serves only at first.
  std::vector<u64> near;
  for (const auto& [edges, point] : points_) {
    if (edges > 0 && bytes(edges) > point.size.fixed) near.push_back(edges);
  }
  if (near.size() > 1) std::erase(near, all_);
  if (near.empty()) return least + (most - least) / 2;
  std::ranges::stable_sort(near, {},
                           [&](u64 edges) { return std::abs(std::log(real(bytes(edges)) / aim)); });

  const double fixed = real(points_.at(near[0]).size.fixed);
  const auto variable = [&](u64 edges) { return std::max(1.0, real(bytes(edges)) - fixed); };
  if (aim <= fixed) return least;
  const double slope = near.size() == 1 ? first_slope(near[0])
                                        : std::log(variable(near[1]) / variable(near[0])) /
                                              std::log(real(near[1]) / real(near[0]));
  const double edges =
      real(near[0]) * std::pow((aim - fixed) / variable(near[0]), 1 / std::clamp(slope, 0.3, 1.5));
  return static_cast<u64>(std::clamp(edges, real(least), real(most)));
}

}  // namespace slim::formats
