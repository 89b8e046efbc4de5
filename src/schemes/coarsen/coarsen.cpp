// Coarsening. Label propagation finds small groups of vertices, each group becomes one vertex, and
// so on, level by level. The last level merges only as many vertices as the size asks for. Labels
// travel along edges, so the components stay, and strengths add up, so a cut that splits no group
// keeps its weight.
//
// About ten passes and a sort for each level, in any budget. For a number of vertices, or with some
// that must stay alone, grouping.hpp finds the groups, and a second stage may thin their edges.
#include <algorithm>
#include <cmath>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "kernels/edge/size_errors.hpp"
#include "kernels/vertex/always.hpp"
#include "schemes/coarsen/grouping.hpp"
#include "schemes/coarsen/propagation.hpp"
#include "schemes/coarsen/size_estimate.hpp"
#include "schemes/scheme_table.hpp"
#include "slim/groups.hpp"
#include "slim/relabel.hpp"
#include "system/progress.hpp"
#include "traverse/forest/components.hpp"
#include "traverse/scratch_estimate.hpp"

namespace slim {
namespace coarsen {
namespace {

/// A size within this share of the request is as good as the estimates can tell.
constexpr double kTolerance = 0.015;
/// A level that leaves more than this share of its edges has made little progress.
constexpr double kSlow = 0.85;
constexpr RelabelRule kAddUp{RelabelRule::Parallel::sum, RelabelRule::Loops::all};

class Coarsener {
 public:
  /// Aims at `wanted` edges, and takes more rather than fewer than `least`.
  Coarsener(Context& context, const Store& input, Stage stage, u64 wanted, u64 least)
      : context_(context),
        input_(input),
        stage_(std::move(stage)),
        wanted_(static_cast<double>(wanted)),
        least_(static_cast<double>(least)),
        // With groups of at most this share of the strength there are at least sqrt(2 x wanted) of
        // them, enough to have the wanted number of edges between them.
        limits_{static_cast<float>(1 / std::sqrt(2 * wanted_ + 1)), 1},
        sizes_(context, input.info().vertices) {
    stage_.guarantees = {{Guarantee::Kind::components}, {Guarantee::Kind::group_cuts}};
  }

  Store run() {
    Store graph = input_;
    for (u64 level = 1;; ++level) {
      const auto [fates, is_last] = plan_level(graph, level);
      stage_.facts = {{"levels", static_cast<double>(level)}};
      const auto before = static_cast<double>(graph.info().edges);
      const Contraction coarse = contract(context_, graph, fates, stage_, kAddUp, &input_);
      graph = coarse.graph;
      const auto after = static_cast<double>(graph.info().edges);
      if (is_last || after <= wanted_ * (1 + kTolerance)) return graph;
      sizes_ = shares_of_groups(context_, coarse.numbers, sizes_, graph.info().vertices);
      if (after > kSlow * before) relax();
    }
  }

 private:
  struct Level {
    VertexArray<Vertex> fates;
    bool is_last;
  };

  Level plan_level(const Store& graph, u64 level) {
    constexpr int kRounds = 6;
    constexpr int kMergingRounds = 3;
    const EdgePasses edges(context_, graph, EdgePasses::Expect::many);
    if (level == 1) unit_ = measure_shares(edges, strengths_of_vertices(edges), sizes_);
    const Random random = stage_random(context_, input_).fork(level);
    Propagation propagation(edges, sizes_, unit_, random);
    const auto before = static_cast<double>(graph.info().edges);
    if (before <= wanted_) return {propagation.groups(), true};

    for (int round = 0; round < kRounds; ++round) propagation.improve(limits_);
    double after = count(edges, propagation.groups());
    if (after > kSlow * before) {
      for (int round = 0; round < kMergingRounds && after > wanted_; ++round) {
        propagation.merge_small_groups(limits_);
        after = count(edges, propagation.groups());
      }
    }
    const VertexArray<Vertex> fates = greatest_members(context_, propagation.groups(), sizes_);
    if (after >= wanted_ * (1 - kTolerance)) return {fates, false};
    return {merge_some(edges, fates, after, random), true};
  }

  /// For the last level, where merging every vertex as `fates` says would leave only `smallest`
  /// edges. Merges a random share of the vertices, and searches for the share that gives the wanted
  /// size.
  VertexArray<Vertex> merge_some(const EdgePasses& edges, const VertexArray<Vertex>& fates,
                                 double smallest, Random random) const {
    constexpr int kMostTries = 20;
    struct Try {
      double share;
      double size;
    };
    const auto fates_under = [&](double share) {
      VertexArray<Vertex> some(context_, fates.size());
      for_each_vertex(
          context_,
          [&](Vertex vertex, Vertex fate, Vertex& own) {
            own = random.unit(vertex) < share ? fate : vertex;
          },
          fates.reading(), some.updating());
      return some;
    };
    Try over{0, static_cast<double>(edges.graph().info().edges)};
    Try under{1, smallest};
    const auto nearer = [&] {
      return under.size < least_ || over.size - wanted_ < wanted_ - under.size ? over : under;
    };
    for (int i = 0; i < kMostTries && std::abs(nearer().size - wanted_) > kTolerance * wanted_;
         ++i) {
      // Interpolation is quick where the sizes run smoothly, and halving is sure where they do not.
      const double step = i % 3 == 2 ? 0.5 : (over.size - wanted_) / (over.size - under.size);
      const double share = over.share + step * (under.share - over.share);
      const double size = count(edges, fates_under(share));
      if (size > wanted_) {
        over = {share, size};
      } else {
        under = {share, size};
      }
    }
    return fates_under(nearer().share);
  }

  [[nodiscard]] double count(const EdgePasses& edges, const VertexArray<Vertex>& groups) const {
    return count_edges_between(edges, groups, static_cast<u64>(wanted_));
  }

  /// Allows larger groups, and in the end any merge at all.
  void relax() {
    limits_.size = std::min(2 * limits_.size, 4.F);
    limits_.resolution =
        limits_.size > 1 && limits_.resolution < 0.01F ? 0 : limits_.resolution / 2;
  }

  Context& context_;
  const Store& input_;
  Stage stage_;
  double wanted_;
  double least_;
  Limits limits_;
  VertexArray<float> sizes_;  ///< Of the present level's vertices.
  double unit_ = 0;
};

/// Drops the weakest edges that the components can do without, as a stage of its own.
Store trim(Context& context, const Store& coarse, u64 size) {
  if (coarse.info().edges == size) return coarse;
  const Stage stage{
      .name = "trim", .parameters = {{"edges", std::to_string(size)}}, .degrees = false};
  try {
    if (coarse.info().edges > size) {
      return EdgePasses(context, coarse).keep_best(stage, {size, true}, [](const Edge& edge) {
        return std::abs(edge.strength());
      });
    }
  } catch (const TooFewEdges&) {  // What is left is close to a forest.
  }
  notice(context, fmt::format("coarsen could not reach exactly {} edges, and leaves {}",
                              format_count(size), format_count(coarse.info().edges)));
  return coarse;
}

Store with_vertices(Context& context, const Store& input, const Arguments& arguments,
                    u64 vertices) {
  const double share = arguments.has("singles") ? arguments.real("singles") : 0;
  const auto singles = static_cast<u64>(share * static_cast<double>(vertices));
  const Grouping groups = group_vertices({context, input}, vertices,
                                         std::min(singles, vertices - std::min<u64>(vertices, 2)));
  Stage stage = stage_of(arguments);
  stage.guarantees = {{Guarantee::Kind::group_cuts}};
  stage.facts = {{"levels", static_cast<double>(groups.levels)}};
  const ComponentGaps gaps = find_components(context, input);
  const u64 strays = for_each_vertex(
      context,
      [](Vertex vertex, u32 gap, Vertex fate, u32 gap_of_fate) {
        return u64{vertex - gap != fate - gap_of_fate};
      },
      gaps.reading(), groups.fates.reading(), gather(context, groups.fates, gaps).reading());
  if (strays == 0) {
    stage.guarantees.insert(stage.guarantees.begin(), {Guarantee::Kind::components});
  } else {
    notice(context, fmt::format("the graph has {} components, too many to keep apart in {} "
                                "vertices; some groups have members from several",
                                format_count(measure_components(context, gaps).count),
                                format_count(vertices)));
  }
  // PageRank takes a coarse graph's self-loops for edges inside groups, and ignores any other's.
  RelabelRule rule = kAddUp;
  const StoreInfo& info = input.info();
  if (share > 0 && info.self_loops > 0 &&
      std::ranges::count(info.history, "coarsen", &StageRecord::scheme) == 0) {
    rule.loops = RelabelRule::Loops::inner;
    notice(context, fmt::format("coarsen with singles leaves out the input's {} self-loops, which "
                                "would count as edges inside groups",
                                format_count(info.self_loops)));
  }
  Store coarse = contract(context, input, groups.fates, stage, rule).graph;
  if (coarse.info().vertices > vertices) {
    warn(context,
         fmt::format("coarsen leaves {} vertices and not {}: those of --always stay alone, "
                     "and the others need a group, or in a bipartite graph one for each side",
                     format_count(coarse.info().vertices), format_count(vertices)));
  }
  return coarse;
}

/// Meets a number of vertices, of edges or of both. Edges alone leave the vertices open, and it
/// then aims at about as many edges for each as make a graph worth thinning.
Store by_vertices(Context& context, const Store& input, const Arguments& arguments) {
  const StoreInfo& info = input.info();
  const u64 spared = spared_in(context, input).count;
  const std::optional<u64> asked = vertices_to_keep(info, arguments);
  if (asked) require_room_for_spared(*asked, spared);
  const u64 edges = arguments.has("keep") ? edges_to_keep(info, arguments) : info.edges;
  const double degree = arguments.has("degree") ? arguments.real("degree") : HUGE_VAL;
  const u64 most = std::min(asked.value_or(info.vertices),
                            arguments.has("keep") ? std::max(edges, spared) + 1 : info.vertices);
  u64 vertices =
      asked ? most
            : std::min(std::max(static_cast<u64>(static_cast<double>(edges) / std::min(degree, 8.)),
                                spared) +
                           1,
                       most);
  Store coarse = with_vertices(context, input, arguments, vertices);
  for (int tries = 0; !asked && tries < 3 && coarse.info().edges < edges && vertices < most;
       ++tries) {
    const double growth =
        1.1 * static_cast<double>(edges) / static_cast<double>(coarse.info().edges + 1);
    vertices =
        std::min(static_cast<u64>(std::min(growth, 8.) * static_cast<double>(vertices)) + 1, most);
    const MutedNotices said_before(context);
    coarse = with_vertices(context, input, arguments, vertices);
  }

  const auto size = static_cast<u64>(
      std::min(static_cast<double>(edges), degree * static_cast<double>(coarse.info().vertices)));
  if (coarse.info().edges <= size) return coarse;
  // A drawing wants the edges that stand out, at their own weights; other tasks want the strengths.
  const SparedVertices none(context);
  return Scheme(fmt::format("{}:connected=yes,edges={}",
                            arguments.has("degree") ? "backbone" : "balanced", size))
      .apply(context, coarse);
}

Store run(Context& context, const Store& input, const Arguments& arguments) {
  if (input.info().weights == WeightKind::lengths) {
    notice(context,
           "lengths do not add up, so coarsen leaves them out: the result's weights count the "
           "edges that were merged. If the weights are strengths, import them as such");
  }
  if (arguments.has("vertices") || arguments.has("singles") || arguments.has("degree") ||
      spares_vertices(context))
    return by_vertices(context, input, arguments);
  const u64 size = edges_to_keep(input.info(), arguments);
  if (!arguments.flag("exact"))
    return Coarsener(context, input, stage_of(arguments), size, 0).run();
  const u64 aim = std::min(size + ceil_div(size, 25), input.info().edges);
  return trim(context, Coarsener(context, input, stage_of(arguments), aim, size).run(), size);
}

}  // namespace
}  // namespace coarsen

SchemeEntry coarsen_scheme() {
  return {"coarsen",
          "merges close-knit groups of vertices, level by level, and adds up their edges",
          "components; a cut that splits no group keeps its weight, unless exact=yes",
          {keep_parameter(), vertices_parameter(),
           Parameter::share("singles",
                            "the share of the vertices that are the strongest, left unmerged"),
           Parameter::real("degree", 1, 1e9, "thin the result to so many edges for each vertex"),
           Parameter::flag("exact", false,
                           "stop a little early and drop the weakest edges, for an exact size")},
          require_a_size,
          coarsen::run,
          nullptr,
          [](const StoreInfo& graph, const Arguments&, unsigned) {
            return Needs{kSizeOf<float, Vertex, coarsen::Member> +
                             (graph.directed ? 2 : 1) * kSizeOf<coarsen::Votes>,
                         kSizeOf<SortedValue>};
          }};
}

}  // namespace slim
