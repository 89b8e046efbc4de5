// Personalised PageRank: the walk restarts at one source, and so does one that meets a dead end.
// Power iteration, with one pass a round for every eight sources.
#include "algorithms/algorithm_table.hpp"
#include "algorithms/support/restarting_walks.hpp"
#include "algorithms/support/rounds.hpp"

namespace slim {
namespace {

template <size_t N>
void walk_from(const std::vector<Vertex>& sources, Workspace& work, Findings& findings) {
  // A distance between two graphs needs fewer digits than a vertex's own score does.
  const double tolerance = work.plan.comparing ? 1e-4 : 1e-9;
  const VertexArray<GroupInfo> groups = group_infos(work, Along::out);
  Convergence slowest{0, 0};
  for (size_t first = 0; first < sources.size(); first += N) {
    const auto batch = std::span(sources).subspan(first, std::min(N, sources.size() - first));
    RestartingWalks<N> walks(work, groups, batch);
    const Convergence reached = run_rounds(work.plan.options, tolerance,
                                           [&](unsigned round) { return walks.round(round); });
    slowest = {std::max(slowest.rounds, reached.rounds), std::max(slowest.change, reached.change)};
    const VertexArray<Channels<N>> scores = walks.scores();
    for (size_t channel = 0; channel < batch.size(); ++channel)
      findings.add_column("rank", channel_of<N>(scores, channel));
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
  if (sources.size() == 1) return walk_from<1>(sources, work, findings);
  walk_from<kChannels>(sources, work, findings);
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
          {kSizeOf<GroupInfo, Channels<>, Channels<>>}};
}

}  // namespace slim
