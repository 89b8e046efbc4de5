#include "algorithms/estimates/sample_report.hpp"

#include <algorithm>

#include "algorithms/estimates/stage_effects.hpp"
#include "base/fail.hpp"
#include "base/text.hpp"
#include "cluster/cluster.hpp"
#include "schemes/loss.hpp"
#include "schemes/miniature/facts.hpp"
#include "slim/passes.hpp"

namespace slim {
namespace {

using Stages = std::vector<const StageRecord*>;

/// Whether the stages only wrote rules under which every factor is 1, as at keep=1.
bool changed_nothing(Context& context, const Store& graph, const Stages& stages) {
  const StoreInfo& info = graph.info();
  const auto kept_all = [&](const StageRecord* stage) {
    return stage->edges_before == info.edges && stage->vertices_before == info.vertices &&
           !is_lossy_summary(*stage) && stage->scheme != "coarsen";
  };
  if (!info.reweighted || !std::ranges::all_of(stages, kept_all)) return false;
  const Totals changed(context, 1);
  EdgePasses(context, graph)
      .for_each(
          {.name = "reading the factors", .weights = true, .strengths = true},
          [weighted = info.weights == WeightKind::strengths](const Edge& edge, u64* count) {
            *count += u64{edge.strength() != (weighted ? edge.weight() : 1)};
          },
          changed.adding());
  return changed.values()[0] == 0;
}

/// Throws `NotApplicable` unless the stage kept each edge independently with a known chance.
void require_independent_draws(const StageRecord& stage) {
  const std::string& scheme = stage.scheme;
  if (scheme == "balanced") {
    throw NotApplicable(
        "balanced steers its draws and fits its factors, so an edge's chance is unknown; uniform, "
        "spectral and resistance allow an estimate");
  }
  if (scheme != "uniform" && scheme != "spectral" && scheme != "resistance") {
    throw NotApplicable(fmt::format(
        "{} does not keep edges independently with known chances, as uniform, spectral and "
        "resistance do",
        quote(scheme)));
  }
  if (scheme != "uniform" && stage.facts.contains(kWeightlessFact)) {
    throw NotApplicable(fmt::format(
        "{} leaves no trace of the edges of strength 0 that it drops; uniform allows an estimate",
        scheme));
  }
  if (stage.facts.contains("always_edges"))
    throw NotApplicable("--always keeps some edges for certain, and the store does not say which");
  if (parameter_of(stage, "connected") == "yes") {
    throw NotApplicable(
        fmt::format("{} with connected=yes keeps a spanning forest, whose edges have unknown "
                    "chances; leave it out",
                    scheme));
  }
  if (!gives_guarantee(stage, Guarantee::Kind::unbiased_counts) &&
      !gives_guarantee(stage, Guarantee::Kind::unbiased_laplacian)) {
    throw NotApplicable(fmt::format("this run of {} does not promise an unbiased sample", scheme));
  }
}

/// The factors are the inverse chances, but for stages of `uniform` that gave none.
InverseChances chances_after(const StoreInfo& graph, const Stages& stages) {
  InverseChances chances;
  for (const StageRecord* stage : stages) require_independent_draws(*stage);
  if (graph.edges == 0) throw NotApplicable("the sample has no edges");
  for (const StageRecord* stage : stages) {
    if (gives_guarantee(*stage, Guarantee::Kind::unbiased_laplacian)) continue;
    for (const auto& [kind, bound] : stage->guarantees) {
      if (kind == Guarantee::Kind::unbiased_counts) chances.scale /= bound;
    }
  }
  return chances;
}

}  // namespace

void report_on_sample(Context& context, const Store& graph, Estimator estimator,
                      AlgorithmResult& result) {
  const Stages stages = changing_stages(graph.info());
  if (stages.empty() || changed_nothing(context, graph, stages)) return;
  result.caveat = fmt::format(
      "These figures are the sample's, not the original's: it has {} edges, and the original {}.",
      format_count(graph.info().edges), format_count(stages[0]->edges_before));
  if (std::ranges::any_of(stages, [](const StageRecord* stage) { return is_miniature(*stage); }))
    result.caveat += fmt::format(" A miniature is {}.", kMiniatureCaveat);
  const auto keeps_distances = [](const StageRecord* stage) {
    return gives_guarantee(*stage, Guarantee::Kind::distances);
  };
  if (std::ranges::all_of(stages, keeps_distances))
    result.caveat += " But the distance by weight between any two of its vertices is as it was.";
  if (estimator == nullptr) return;
  try {
    result.estimate = estimator(context, graph, chances_after(graph.info(), stages));
  } catch (const NotApplicable& reason) {
    result.no_estimate = reason.what();
  } catch (const BudgetError& refusal) {
    // Ranks may have different budgets, and must all take the same branch.
    if (in_cluster(context)) throw;
    result.no_estimate = refusal.what();
  }
}

}  // namespace slim
