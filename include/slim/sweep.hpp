#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "slim/check.hpp"

namespace slim {

struct SweepOptions {
  /// Specs, of built-in or registered schemes. One that leaves the size open runs at each of
  /// `keeps`, and any other once.
  std::vector<std::string> schemes{"balanced", "balanced:weights=no", "spectral", "uniform",
                                   "local-degree"};
  std::vector<double> keeps{0.1, 0.2, 0.3, 0.5, 0.7, 0.9};
  CheckOptions check{};
  /// False leaves out the sizes above the first at which a graph meets the requirements.
  bool all_sizes = true;
  /// `keeps` are shares of the vertices and not of the edges, for schemes that take `vertices=`.
  bool by_vertices = false;
};

/// One compressed graph.
struct SweepPoint {
  std::string scheme;          ///< As in the options.
  std::optional<double> keep;  ///< Unset if the scheme fixes its own size.
  std::string spec;            ///< With the size, as `compress` takes it.
  bool searched = false;       ///< The search chose this size.
  std::string refused{};       ///< The reason, if there is no graph and so no `check`.
  double seconds = 0;          ///< To compress.
  CheckResult check{};

  [[nodiscard]] bool passed() const { return refused.empty() && check.passed(); }
  /// The share of the edges that stayed.
  [[nodiscard]] double share() const;
  /// The time of all the algorithms on the original, over that on this graph.
  [[nodiscard]] double speed_up() const;
};

struct SweepMetric {
  std::string name;  ///< "pagerank.kl".
  std::string label;
  Metric::Goal goal;
  bool headline;  ///< An algorithm's most telling metric, or one that a requirement names.
};

struct SweepResult {
  StoreInfo original;
  std::vector<std::string> schemes{};
  std::vector<double> keeps{};  ///< Ascending.
  std::vector<SweepPoint> points{};
  /// With requirements: the point with the fewest edges that meets them, or the nearest miss.
  std::optional<std::size_t> chosen{};
  std::optional<Store> graph{};  ///< That point's graph, unless it is a miss.
  bool by_vertices = false;      ///< As in the options. Fewest edges then means fewest vertices.

  /// The share of the edges that stayed, or with `by_vertices` that of the vertices.
  [[nodiscard]] double share_of(const SweepPoint& point) const;
  [[nodiscard]] std::vector<SweepMetric> metrics() const;
  /// The schemes that lose least by this metric at the size `keep`; several if they are tied.
  [[nodiscard]] std::vector<std::string> best(const SweepMetric& metric, double keep) const;
  /// The same for all sizes, in words: "uniform (10%); balanced (20% to 90%)".
  [[nodiscard]] std::string describe_best(const SweepMetric& metric) const;
};

/// Checks each scheme at each size; the original's results are worked out once. With
/// requirements, each scheme that could still win is then bisected below the least of `keeps` at
/// which it meets them, to within 1% of the size.
SweepResult sweep(Context& context, const Store& original, const SweepOptions& options);

}  // namespace slim
