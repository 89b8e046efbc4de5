// Personalised PageRank: the walk restarts at one source, and so does one that meets a dead end.
// Power iteration, with one pass a round for every eight sources. A vertex keeps what it sends
// along each unit of strength, and what it receives.
#include "algorithms/algorithm_table.hpp"
#include "algorithms/rounds.hpp"
#include "algorithms/spreading.hpp"

namespace slim {
namespace {

/// The walks from up to `N` sources, each in a lane of its own.
template <size_t N>
class RestartingWalks {
 public:
  RestartingWalks(Workspace& work, VertexArray<Site> sites, std::span<const Vertex> sources)
      : work_(work),
        sites_(std::move(sites)),
        sends_(work.context, work.vertices),
        receives_(work.context, work.vertices) {
    sources_.fill(kNoVertex);
    for (size_t i = 0; i < sources.size(); ++i) sources_[i] = work.stand_in(sources[i]);
    update(0);
  }

  /// Runs one round, and returns the most that it moved of any walk's whole score.
  double round(unsigned number) {
    spread_lanes<N>(work_, fmt::format("personalised PageRank round {}", number), sends_,
                    receives_);
    return update(work_.plan.options.damping);
  }

  /// Ends the iteration. The members of a group divide its score equally.
  VertexArray<Lanes<N>> scores() {
    for_each_vertex(
        work_.context,
        [](Vertex, const Site& site, Lanes<N>& sends) {
          for (double& score : sends) score *= divisor(site) / site.members;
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
            double score = damping * (std::exchange(receives[i], 0) + site.inner * sends[i]);
            if (vertex == sources_[i]) score += 1 - damping + damping * stranded_[i];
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
  VertexArray<Lanes<N>> sends_;  ///< Score over strength, or the score itself where that is 0.
  VertexArray<Lanes<N>> receives_;
  std::array<Vertex, N> sources_{};
  Lanes<N> stranded_{};  ///< The score at vertices without an edge out.
};

template <size_t N>
void walk_from(const std::vector<Vertex>& sources, Workspace& work, Findings& findings) {
  // A distance between two graphs needs fewer digits than a vertex's own score does.
  const double tolerance = work.plan.comparing ? 1e-4 : 1e-9;
  const VertexArray<Site> sites = sites_of(work, Arcs::out);
  Convergence slowest{0, 0};
  for (size_t first = 0; first < sources.size(); first += N) {
    const auto batch = std::span(sources).subspan(first, std::min(N, sources.size() - first));
    RestartingWalks<N> walks(work, sites, batch);
    const Convergence reached = run_rounds(work.plan.options, tolerance,
                                           [&](unsigned round) { return walks.round(round); });
    slowest = {std::max(slowest.rounds, reached.rounds), std::max(slowest.change, reached.change)};
    const VertexArray<Lanes<N>> scores = walks.scores();
    for (size_t lane = 0; lane < batch.size(); ++lane)
      findings.add_column("rank", lane_of<N>(scores, lane));
  }
  findings.set_figures(slowest.rounds, slowest.change);
  if (slowest.change <= tolerance) return;
  const std::string& method = findings.result.method;
  findings.describe(Exactness::estimate, fmt::format("{}{}stopped after {} rounds", method,
                                                     method.empty() ? "" : "; ", slowest.rounds));
}

void run_ppr(Workspace& work, Findings& findings) {
  work.expect_many_passes();
  const std::vector<Vertex>& sources = few_sources(work, findings);
  sources.size() == 1 ? walk_from<1>(sources, work, findings)
                      : walk_from<kLanes>(sources, work, findings);
}

}  // namespace

AlgorithmEntry ppr_algorithm() {
  using enum AlgorithmEntry::Trait;
  return {"ppr",
          "personalised PageRank, from one source at a time",
          kWalks | kUsesFactors,
          {{"rounds", "rounds", false}, {"change", "change in the last round", false}},
          {"rank"},
          run_ppr,
          {kSizeOf<Site, Lanes<>, Lanes<>>}};
}

}  // namespace slim
