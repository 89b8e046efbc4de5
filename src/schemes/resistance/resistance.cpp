// Sampling by effective resistance (Spielman and Srivastava, 2008). An edge stays with probability
// q = min(1, Y * leverage) and gets the factor 1 / q, so the Laplacian is unbiased, and the edges
// of a thin cut stay even where their ends have many others. See leverage.hpp for the estimate.
//
// Five passes and one for each round of the solver, in any budget.
#include <algorithm>
#include <numeric>

#include "base/decimals.hpp"
#include "base/portable_math.hpp"
#include "schemes/loss.hpp"
#include "schemes/resistance/leverage.hpp"
#include "schemes/scheme_table.hpp"
#include "schemes/strength_scale.hpp"

namespace slim {
namespace resistance {
namespace {

/// For each class of leverage; 0 if its edges never stay.
using ClassFactors = std::array<double, Leverages::kNone + 1>;

/// The Y under which `wanted` edges stay in expectation, or as many as can.
double solve_threshold(const std::vector<u64>& counts, double wanted) {
  double threshold = 0;
  for (size_t sure = 0; sure < Leverages::kNone; ++sure) {
    double rest = 0;
    for (size_t i = sure; i < counts.size(); ++i)
      rest += static_cast<double>(counts[i]) * Leverages::of_class(i);
    if (rest == 0) break;
    threshold = wanted / rest;
    if (threshold * Leverages::of_class(sure) <= 1) break;
    wanted -= static_cast<double>(counts[sure]);
  }
  return threshold;
}

/// By the matrix Chernoff bound, which holds for exact resistances.
double threshold_for_error(double epsilon, u64 vertices) {
  return 4 * portable_log(static_cast<double>(std::max<u64>(vertices, 2))) / (epsilon * epsilon);
}

/// The chance of an edge of strength 0: such edges make up the size that the others cannot.
double chance_of_weightless(const std::vector<u64>& counts, double wanted) {
  const auto weightless = static_cast<double>(counts[Leverages::kNone]);
  const auto all = static_cast<double>(std::accumulate(counts.begin(), counts.end(), u64{0}));
  return weightless > 0 ? 1 - (all - wanted) / weightless : 0;
}

ClassFactors factors_under(double threshold) {
  ClassFactors factors{};
  for (size_t i = 0; threshold > 0 && i < Leverages::kNone; ++i) {
    factors[i] = round_to_digits(std::clamp(1 / (threshold * Leverages::of_class(i)), 1., 1e30), 3);
  }
  return factors;
}

/// How much the sample's total strength can vary by chance, relative to that total. The stage
/// records it, and `check` tests the result against it.
struct TraceVariance {
  double variance;
  double greatest;  ///< The most that one edge can add.

  void operator+=(const TraceVariance& more) {
    variance += more.variance;
    greatest = std::max(greatest, more.greatest);
  }
};

TraceVariance trace_variance(const EdgePasses& edges, const Leverages& leverages,
                             const ClassFactors& factors, double total) {
  const VertexArray<TraceVariance> traces(edges.context(), edges.graph().info().vertices);
  edges.for_each(
      {.name = "adding up variances", .strengths = true},
      [&](const Edge& edge, u8 number, TraceVariance& trace) {
        const double factor = factors[number];
        if (factor <= 1) return;
        const double share = std::abs(edge.strength()) / total;
        trace += {share * share * (factor - 1), share * factor};
      },
      leverages.classes.reading(), traces.update_at_source());
  return for_each_nonzero_vertex(
      edges.context(), [](Vertex, TraceVariance trace) { return trace; }, traces.reading());
}

Store sample(Context& context, const Store& input, const Arguments& arguments) {
  const auto size = static_cast<double>(input.info().edges);
  const EdgePasses edges(context, input, EdgePasses::Expect::many);
  const double total = total_strength(edges);
  const Leverages leverages = estimate_leverages(
      edges, total > 0 ? std::min(size / total, 0x1p1000) : 1, arguments.count("rounds"));
  const double threshold =
      arguments.has("keep") ? solve_threshold(leverages.counts, arguments.real("keep") * size)
                            : threshold_for_error(arguments.real("epsilon"), input.info().vertices);
  ClassFactors factors = factors_under(threshold);
  const double weightless =
      arguments.has("keep") ? chance_of_weightless(leverages.counts, arguments.real("keep") * size)
                            : 0;
  if (arguments.has("keep") && (weightless > 0 || arguments.real("keep") == 1)) factors.fill(1);
  const TraceVariance trace = trace_variance(edges, leverages, factors, total);

  Stage stage = stage_of(arguments);
  stage.degrees = stage.strengths = false;
  stage.facts = {{"threshold", threshold},
                 {"rounds", static_cast<double>(leverages.rounds)},
                 {"trace_variance", trace.variance},
                 {"trace_step", trace.greatest}};
  if (threshold > 0) stage.guarantees = {{Guarantee::Kind::unbiased_laplacian}};
  const auto judge = [&factors, weightless](Edge& edge, u8 number) {
    const double factor = factors[number];
    const bool stays = number == Leverages::kNone ? edge.random() < weightless
                                                  : factor > 0 && edge.random() * factor < 1;
    if (stays) {
      edge.reweight(factor);
    } else {
      edge.remove();
    }
  };
  return with_strength_loss(edges, edges.rewrite(stage, judge, leverages.classes.reading()));
}

}  // namespace
}  // namespace resistance

SchemeEntry resistance_scheme() {
  return {"resistance",
          "an edge stays in proportion to its effective resistance and is reweighted to match",
          "unbiased Laplacian",
          {keep_parameter(),
           Parameter::real("epsilon", 1e-6, 1, "instead of keep: the error to aim for in any cut"),
           Parameter::count("rounds", 0, 10000, "the most passes that the solver takes", "40")},
          [](const Arguments& arguments) {
            arguments.require_one_of({"keep", "epsilon"});
          },
          resistance::sample,
          nullptr,
          [](const StoreInfo& graph, const Arguments&, unsigned) {
            using resistance::Sketch;
            return Needs{kSizeOf<std::array<Sketch, 4>, float, float> +
                             (graph.directed ? kSizeOf<Sketch, Sketch> : 0),
                         kSizeOf<u8, double>};
          }};
}

}  // namespace slim
