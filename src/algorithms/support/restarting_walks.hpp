#pragma once

#include "algorithms/support/spreading.hpp"

namespace slim {

/// Random walks with restart from up to `N` sources, a channel each. Without any source, a walk
/// restarts at all vertices alike. A vertex keeps what it sends along each unit of strength, and
/// what it receives.
template <size_t N>
class RestartingWalks {
 public:
  RestartingWalks(Workspace& work, VertexArray<GroupInfo> groups, std::span<const Vertex> sources)
      : work_(work),
        groups_(std::move(groups)),
        share_of_each_(sources.empty() ? share_of(1, count_members()) : 0),
        sends_(work.context, work.vertices),
        receives_(work.context, work.vertices) {
    sources_.fill(kNoVertex);
    for (size_t i = 0; i < sources.size(); ++i) sources_[i] = work.representative(sources[i]);
    update(0);
  }

  /// Runs one round, and returns the greatest L1 change of any walk's scores.
  double round(unsigned number) {
    spread_channels<N>(work_, fmt::format("PageRank round {}", number), sends_, receives_);
    return update(work_.plan.options.damping);
  }

  /// Ends the iteration. The members of a group divide its score equally.
  VertexArray<Channels<N>> scores() {
    for_each_vertex(
        work_.context,
        [](Vertex, const GroupInfo& group, Channels<N>& sends) {
          for (double& score : sends) score *= share_of(divisor(group), group.members);
        },
        groups_.reading(), sends_.updating());
    return sends_;
  }

 private:
  struct Change {
    Channels<N> moved;
    Channels<N> dangling;

    void operator+=(const Change& more) {
      for (size_t i = 0; i < N; ++i) {
        moved[i] += more.moved[i];
        dangling[i] += more.dangling[i];
      }
    }
  };

  [[nodiscard]] double count_members() const {
    return for_each_vertex(
        work_.context, [](Vertex, const GroupInfo& group) { return group.members; },
        groups_.reading());
  }

  static double divisor(const GroupInfo& group) { return group.strength > 0 ? group.strength : 1; }

  double update(double damping) {
    const Change all = for_each_vertex(
        work_.context,
        [&](Vertex vertex, const GroupInfo& group, Channels<N>& sends, Channels<N>& receives) {
          Change change{};
          const double share = 1 / divisor(group);
          for (size_t i = 0; i < N; ++i) {
            const double restarts = vertex == sources_[i] ? 1 : share_of_each_ * group.members;
            const double score =
                damping * (std::exchange(receives[i], 0) + group.inner * sends[i]) +
                restarts * (1 - damping + damping * dangling_[i]);
            change.moved[i] = std::abs(score - sends[i] * divisor(group));
            change.dangling[i] = group.strength > 0 ? 0 : score;
            sends[i] = score * share;
          }
          return change;
        },
        groups_.reading(), sends_.updating(), receives_.updating());
    dangling_ = all.dangling;
    return std::ranges::max(all.moved);
  }

  Workspace& work_;
  VertexArray<GroupInfo> groups_;
  double share_of_each_;            ///< In the restarts, for each of the original's vertices.
  VertexArray<Channels<N>> sends_;  ///< Score over strength, or the score itself where that is 0.
  VertexArray<Channels<N>> receives_;
  std::array<Vertex, N> sources_{};
  Channels<N> dangling_{};  ///< The score at vertices without an edge out.
};

}  // namespace slim
