#pragma once

#include "algorithms/support/spreading.hpp"

namespace slim {

/// The walks from up to `N` sources, each in a lane of its own. Without any source,
/// a walk restarts at all vertices alike. A vertex keeps what it sends along each unit of strength,
/// and what it receives.
template <size_t N>
class RestartingWalks {
 public:
  RestartingWalks(Workspace& work, VertexArray<Site> sites, std::span<const Vertex> sources)
      : work_(work),
        sites_(std::move(sites)),
        share_of_each_(sources.empty() ? share_of(1, work.vertices) : 0),
        sends_(work.context, work.vertices),
        receives_(work.context, work.vertices) {
    sources_.fill(kNoVertex);
    for (size_t i = 0; i < sources.size(); ++i) sources_[i] = work.stand_in(sources[i]);
    update(0);
  }

  /// Runs one round, and returns the most that it moved of any walk's whole score.
  double round(unsigned number) {
    spread_lanes<N>(work_, fmt::format("PageRank round {}", number), sends_, receives_);
    return update(work_.plan.options.damping);
  }

  /// Ends the iteration. The members of a group divide its score equally.
  VertexArray<Lanes<N>> scores() {
    for_each_vertex(
        work_.context,
        [](Vertex, const Site& site, Lanes<N>& sends) {
          for (double& score : sends) score *= share_of(divisor(site), site.members);
        },
        sites_.reading(), sends_.updating());
    return sends_;
  }

 private:
  struct Moves {
    Lanes<N> moved;
    Lanes<N> stranded;

    void operator+=(const Moves& more) {
      for (size_t i = 0; i < N; ++i) {
        moved[i] += more.moved[i];
        stranded[i] += more.stranded[i];
      }
    }
  };

  static double divisor(const Site& site) { return site.strength > 0 ? site.strength : 1; }

  double update(double damping) {
    const Moves all = for_each_vertex(
        work_.context,
        [&](Vertex vertex, const Site& site, Lanes<N>& sends, Lanes<N>& receives) {
          Moves moves{};
          const double share = 1 / divisor(site);
          for (size_t i = 0; i < N; ++i) {
            const double restarts = vertex == sources_[i] ? 1 : share_of_each_ * site.members;
            const double score = damping * (std::exchange(receives[i], 0) + site.inner * sends[i]) +
                                 restarts * (1 - damping + damping * stranded_[i]);
            moves.moved[i] = std::abs(score - sends[i] * divisor(site));
            moves.stranded[i] = site.strength > 0 ? 0 : score;
            sends[i] = score * share;
          }
          return moves;
        },
        sites_.reading(), sends_.updating(), receives_.updating());
    stranded_ = all.stranded;
    return std::ranges::max(all.moved);
  }

  Workspace& work_;
  VertexArray<Site> sites_;
  double share_of_each_;         ///< In the restarts, for each of the original's vertices.
  VertexArray<Lanes<N>> sends_;  ///< Score over strength, or the score itself where that is 0.
  VertexArray<Lanes<N>> receives_;
  std::array<Vertex, N> sources_{};
  Lanes<N> stranded_{};  ///< The score at vertices without an edge out.
};

}  // namespace slim
