// The disparity filter (Serrano, Boguñá and Vespignani, 2009). If a vertex of degree k shared its
// strength out at random, an edge would get the part x or more with probability (1 - x)^(k - 1).
// An edge stays if that is below alpha at either end. In a directed graph the source counts its
// arcs out and the target its arcs in.
//
// Three passes, or five with `keep`, in any budget.
#include <algorithm>

#include "base/decimals.hpp"
#include "base/fail.hpp"
#include "base/portable_math.hpp"
#include "schemes/scheme_table.hpp"
#include "system/progress.hpp"
#include "traverse/scratch_estimate.hpp"
#include "traverse/strength_sums.hpp"

namespace slim {
namespace backbone {
namespace {

struct End {
  double strength;
  double others;  ///< The degree less one.
};

/// Minus the logarithm of the probability above, the edge's p-value.
double surprisal(double strength, const End& end) {
  if (end.others <= 0 || strength == 0) return 0;
  // -ln(1 - x) = 2 atanh(z). Most parts are small, and then a few terms do.
  const double z = strength / (2 * end.strength - strength);
  if (z < 0x1p-5) {
    const double square = z * z;
    return end.others * 2 * z * (1 + square * (1. / 3 + square * (1. / 5 + square * (1. / 7))));
  }
  return -end.others * portable_log(std::max(1 - strength / end.strength, 0x1p-53));
}

double surprisal(const Edge& edge, const End& source, const End& target) {
  const double strength = std::abs(edge.strength());
  return std::max(surprisal(strength, source), surprisal(strength, target));
}

/// exp(-surprisal) to four digits, by basic arithmetic, which is the same on every machine.
double alpha_of(double surprisal) {
  double alpha = 1 - std::clamp(surprisal, 0., 700.) * 0x1p-34;
  for (int i = 0; i < 34; ++i) alpha *= alpha;
  return round_to_digits(alpha, 4);
}

BothEnds<End> ends_of(const EdgePasses& edges) {
  Context& context = edges.context();
  const StoreInfo& info = edges.graph().info();
  const BothEnds<u32> degrees = degrees_of(edges);
  const BothEnds<double> sums = has_strengths(info)
                                    ? strength_sums(edges)
                                    : degrees.map(context, [](double degree) { return degree; });
  BothEnds<End> ends(context, info);
  const auto fill = [](Vertex, u32 degree, double sum, End& end) {
    if (degree > 0) end = {sum, degree - 1.};
  };
  for_each_nonzero_vertex(context, fill, degrees.out.reading(), sums.out.reading(),
                          ends.out.updating());
  if (info.directed) {
    for_each_nonzero_vertex(context, fill, degrees.in.reading(), sums.in.reading(),
                            ends.in.updating());
  }
  return ends;
}

Store filter(Context& context, const Store& input, const Arguments& arguments) {
  if (!has_strengths(input.info())) {
    notice(context,
           "backbone looks for edges that stand out by their strengths, and this graph has none; "
           "it will keep the edges at the highest degrees, or none if alpha is below 0.37");
  }
  const EdgePasses edges(context, input);
  const BothEnds<End> ends = ends_of(edges);
  Stage stage = stage_of(arguments);
  stage.degrees = false;
  if (arguments.has("alpha")) {
    const double alpha = arguments.real("alpha");
    const auto judge = [least = alpha > 0 ? -portable_log(alpha) : HUGE_VAL](
                           Edge& edge, const End& source, const End& target) {
      if (!(surprisal(edge, source, target) > least)) edge.remove();
    };
    return edges.rewrite(stage, judge, ends.out.at_source(), ends.in.at_target());
  }

  // If the strengths are nearly equal, all surprisals are close to 1. Subtracting 1 spreads them
  // over the histogram of `keep_best`, whose buckets are finest near 0.
  const auto score = [](const Edge& edge, const End& source, const End& target) {
    return surprisal(edge, source, target) - 1;
  };
  Quota quota{edges_to_keep(input.info(), arguments), arguments.flag("connected")};
  quota.on_cut = [](double last, Stage& cut) {
    cut.facts = {{"alpha", std::isfinite(last) ? alpha_of(last + 1) : 0}};
  };
  return edges.keep_best(stage, quota, score, ends.out.at_source(), ends.in.at_target());
}

}  // namespace
}  // namespace backbone

SchemeEntry backbone_scheme() {
  return {"backbone",
          "keeps the edges that carry more of an end's strength than chance explains",
          "exact size with keep",
          {Parameter::share("alpha", "instead of keep: the level of significance"),
           keep_parameter(), connected_parameter(false)},
          [](const Arguments& arguments) {
            arguments.require_one_of({"alpha", "keep"});
            if (arguments.has("alpha") && arguments.flag("connected"))
              fail_usage("backbone takes connected=yes with keep, not with alpha");
          },
          backbone::filter,
          nullptr,
          [](const StoreInfo& graph, const Arguments& arguments, unsigned) {
            return Needs{(graph.directed ? 2 : 1) * kSizeOf<u32, double, backbone::End> +
                         (arguments.flag("connected") ? kSizeOf<ForestVertex> : 0)};
          }};
}

}  // namespace slim
