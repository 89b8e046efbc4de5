// PageRank by power iteration from the uniform vector. A walk follows an edge in proportion to its
// absolute strength, and a dangling vertex shares its score among all.
//
// One pass a round. A vertex keeps what it sends along each unit of strength, and what it receives.
// That is added up in fixed point, so the result is the same for any budget, threads and MPI ranks,
// and vertices that are alike tie exactly.
//
// A graph whose merged vertices keep their inner edges as self-loops takes the slower, general
// `RestartingWalks`: a walk can stay inside a group, and restarts in proportion to its size. A
// group's rank is that of each of its members.
#include "algorithms/algorithm_table.hpp"
#include "algorithms/support/groups.hpp"
#include "algorithms/support/restarting_walks.hpp"
#include "algorithms/support/rounds.hpp"
#include "slim/ids.hpp"
#include "traverse/pass/spread.hpp"

namespace slim {
namespace {

/// The scores of all vertices together, in fixed point.
constexpr double kWholeScore = 0x1p62;

/// `Out` is the type of each vertex's strength out: a degree, or a sum of reals.
template <typename Out>
class PowerIteration {
 public:
  PowerIteration(Workspace& work, VertexArray<Out> out)
      : work_(work),
        out_(std::move(out)),
        sends_(work.context, work.vertices),
        receives_(work.context, work.vertices) {
    update(share_of(kWholeScore, work.vertices), 0);
  }

  /// Runs one round and returns the L1 change of the scores.
  double round(unsigned number) {
    spread(work_.edges, fmt::format("PageRank round {}", number), sends_, receives_);
    const double damping = work_.plan.options.damping;
    const double to_all = (1 - damping) * kWholeScore + damping * static_cast<double>(dangling_);
    return update(share_of(to_all, work_.vertices), damping);
  }

  /// Ends the iteration.
  VertexArray<double> scores() {
    for_each_vertex(
        work_.context,
        [](Vertex, Out out, double& sends) { sends = sends * divisor(out) / kWholeScore; },
        out_.reading(), sends_.updating());
    return sends_;
  }

 private:
  static double divisor(Out out) { return out > 0 ? out : 1; }

  /// Gives each vertex the score `base + damping * received`, and returns the total change.
  double update(double base, double damping) {
    struct Change {
      u64 moved;
      u64 dangling;
      void operator+=(const Change& more) {
        moved += more.moved;
        dangling += more.dangling;
      }
    };
    const Change all = for_each_vertex(
        work_.context,
        [=](Vertex, Out out, double& sends, u64& receives) {
          const double score =
              base + damping * static_cast<double>(static_cast<i64>(std::exchange(receives, 0)));
          const double before = std::exchange(sends, score / divisor(out)) * divisor(out);
          return Change{to_fixed(std::abs(score - before)), out > 0 ? 0 : to_fixed(score)};
        },
        out_.reading(), sends_.updating(), receives_.updating());
    dangling_ = all.dangling;
    return static_cast<double>(all.moved) / kWholeScore;
  }

  Workspace& work_;
  VertexArray<Out> out_;
  VertexArray<double> sends_;  ///< Score over strength, or the score itself where that is 0.
  VertexArray<u64> receives_;
  u64 dangling_ = 0;  ///< The score at vertices without an edge out.
};

VertexArray<double> strengths_out(Workspace& work) {
  VertexArray<double> sums = work.strengths().out;
  for_each_nonzero_vertex(
      work.context, [](Vertex, double sum) { refuse_extreme_strength(sum); }, sums.reading());
  return sums;
}

/// Gives each stand-in (the vertex that a group was collapsed into) the mean score of its group.
/// The other members later copy it from there.
void share_within_groups(Workspace& work, const VertexArray<double>& scores) {
  const VertexArray<u64> totals =
      work.group_sums(values_of(scores, [](Vertex, double score) { return score * kWholeScore; }));
  const VertexArray<u64> sizes =
      work.group_sums(values_of(scores, [](Vertex, double) { return 1; }));
  for_each_vertex(
      work.context,
      [](Vertex, u64 total, u64 size, double& score) {
        score = share_of(total, size) / kWholeScore;
      },
      totals.reading(), sizes.reading(), scores.updating());
}

void iterate(Workspace& work, Findings& findings, const std::function<double(unsigned)>& round,
             const std::function<VertexValues()>& final_scores) {
  // A divergence between two graphs needs fewer digits than a vertex's own score does.
  const double tolerance = work.plan.comparing ? 1e-6 : 1e-9;
  Stopwatch watch;
  const auto [rounds, change] = run_rounds(work.plan.options, tolerance, [&](unsigned number) {
    if (number == 2) watch = {};  // The first round has also cut the tiles.
    return round(number);
  });
  findings.result.seconds_per_round = watch.seconds() / (rounds > 1 ? rounds - 1 : 1);
  const VertexValues scores = final_scores();
  double greatest = 0;
  for_each_value(scores, [&](Vertex, double score) { greatest = std::max(greatest, score); });
  findings.set_figures(greatest, rounds, change);
  if (change > tolerance)
    findings.describe(Exactness::estimate, fmt::format("stopped after {} rounds", rounds));
  findings.add_column("rank", scores);
}

template <typename Out>
void rank_vertices(Workspace& work, Findings& findings, const VertexArray<Out>& out) {
  PowerIteration<Out> iteration(work, out);
  iterate(
      work, findings, [&](unsigned number) { return iteration.round(number); },
      [&] {
        const VertexArray<double> scores = iteration.scores();
        if (work.has_collapsed()) share_within_groups(work, scores);
        return values_of(scores);
      });
}

void run_pagerank(Workspace& work, Findings& findings) {
  constexpr unsigned kRoundsThatRepayTiles = 4;
  if (work.plan.options.iterations.value_or(kRoundsThatRepayTiles) >= kRoundsThatRepayTiles)
    work.expect_many_passes();
  if (keeps_inner_edges(work)) {
    const VertexArray<GroupInfo> groups = group_infos(work, Along::out);
    if (!work.plan.comparing) {
      for_each_vertex(
          work.context, [](Vertex, u32 size, GroupInfo& group) { group.members = size; },
          group_sizes(work.context, work.graph).reading(), groups.updating());
    }
    RestartingWalks<1> walk(work, groups, {});
    return iterate(
        work, findings, [&](unsigned number) { return walk.round(number); },
        [&] { return channel_of<1>(walk.scores(), 0); });
  }
  if (has_strengths(work.graph.info())) return rank_vertices(work, findings, strengths_out(work));
  rank_vertices(work, findings, work.edges.out_degrees());
}

}  // namespace

AlgorithmEntry pagerank_algorithm() {
  using enum AlgorithmEntry::Trait;
  return {"pagerank",
          "PageRank, with strengths and factors",
          kDefault | kDistributed | kDistribution | kOrder | kUsesFactors | kTimesRounds,
          {{"greatest", "greatest rank", false},
           {"rounds", "rounds", false},
           {"change", "change in the last round", false}},
          {"rank"},
          run_pagerank,
          {kSizeOf<u32, double, u64>}};
}

}  // namespace slim
