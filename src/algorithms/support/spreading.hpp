// The product of the adjacency matrix and several vectors at once (SpMM), for personalised
// PageRank, feature propagation and label spreading. Each vector is a *channel*. The passes are
// ordered, so the sums are the same for any budget and threads.
#pragma once

#include <array>
#include <cmath>

#include "algorithms/support/workspace.hpp"

namespace slim {

/// As many as fill a cache line.
inline constexpr size_t kChannels = 8;

template <size_t N = kChannels>
using Channels = std::array<double, N>;

/// Which arcs of a directed graph make up a vertex's strength.
enum class Along { out, in, both };

/// What spreading needs to know of a vertex, or of the group that it stands for.
struct GroupInfo {
  double strength;  ///< Absolute, and with `inner`.
  double inner;     ///< The part that leads back into the group.
  double members;   ///< 0 for a vertex that another stands for.
};

/// Throws `NotApplicable` if a strength is too extreme to divide by.
VertexArray<GroupInfo> group_infos(Workspace& work, Along arcs);

/// Gives each stand-in the sum of its group's values over the square root of its size, and the
/// other members 0. Spreading that equals spreading over identical members. The values are whole
/// numbers from -255 to 255.
void pool_groups(const Workspace& work, const VertexArray<GroupInfo>& groups,
                 const VertexArray<Channels<>>& values);

/// Adds what each vertex sends, times the edge's absolute strength, to what its neighbours receive.
/// In a directed graph that goes along the arcs, and also against them if `both_ways`.
template <size_t N>
void spread_channels(const Workspace& work, const std::string& name,
                     const VertexArray<Channels<N>>& sends,
                     const VertexArray<Channels<N>>& receives, bool both_ways = false) {
  const Pass pass{.name = name, .strengths = true};
  const auto send = [](const Edge& edge, const Channels<N>& from, Channels<N>& to) {
    const double strength = std::abs(edge.strength());
    Channels<N> sum = to;  // A copy cannot overlap `from`, so the loop is vectorised.
    for (size_t i = 0; i < N; ++i) sum[i] += strength * from[i];
    to = sum;
  };
  if (work.graph.info().directed) {
    work.edges.for_each(pass, send, sends.at_source(), receives.update_at_target());
    if (both_ways) work.edges.for_each(pass, send, sends.at_target(), receives.update_at_source());
    return;
  }
  work.edges.for_each(
      pass,
      [send](const Edge& edge, const Channels<N>& from_source, const Channels<N>& from_target,
             Channels<N>& to_source, Channels<N>& to_target) {
        send(edge, from_source, to_target);
        send(edge, from_target, to_source);
      },
      sends.at_source(), sends.at_target(), receives.update_at_source(),
      receives.update_at_target());
}

/// The array must not change any more.
template <size_t N>
VertexValues channel_of(const VertexArray<Channels<N>>& array, size_t channel) {
  return values_of(array, [channel](Vertex, const Channels<N>& values) { return values[channel]; });
}

}  // namespace slim
