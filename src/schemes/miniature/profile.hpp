// What the algorithm `likeness` compares, worked out in memory that does not grow with the graph.
#pragma once

#include "schemes/miniature/sample.hpp"

namespace slim::miniature {

/// Ascending values, each with the share of the vertices that have it or a lower one.
using Cumulative = std::vector<std::pair<float, double>>;
/// Sorts the values.
Cumulative cumulative_of(std::span<float> values);

/// Over the vertices that have an edge.
struct Profile {
  Cumulative degrees{};
  Cumulative clustering{};
  Cumulative cores{};
  double largest = 0;   ///< The largest component's share.
  double isolated = 0;  ///< The share of all the vertices that have no edge, if it is exact.
  bool exact = true;
};

struct Distances {
  double degrees;
  double clustering;
  double cores;
  double largest;

  [[nodiscard]] double mean() const { return (degrees + clustering + cores + largest) / 4; }
};
/// The Kolmogorov-Smirnov distance. That between nothing and something is 1.
double greatest_gap(const Cumulative& a, const Cumulative& b);
Distances distances_between(const Profile& a, const Profile& b);

/// Whether the graph is small enough to be measured exactly, as are all its parts then.
bool is_measurable(const StoreInfo& graph);
/// The memory for measuring a part of the graph that has so many vertices.
u64 measuring_bytes(const StoreInfo& graph, u64 vertices);

/// Exact if the graph is measurable, and else estimated.
Profile profile_of(Context& context, const UndirectedLists& lists, Random random);
/// From the surroundings of a few thousand vertices.
Profile estimate_profile(Context& context, const UndirectedLists& lists, Random random);

/// The degrees within the sample, from a few hundred of its vertices.
Cumulative estimate_degrees(const UndirectedLists& lists, const Sample& sample);

/// That of the subgraph on the sample's first `count` vertices; unset if it has too many edges.
/// Clustering is dearest and comes last. It is left empty unless the rest is `promising`.
std::optional<Profile> profile_of_part(Context& context, const UndirectedLists& lists,
                                       const Sample& sample, u64 count,
                                       const std::function<bool(const Profile&)>& promising);

}  // namespace slim::miniature
