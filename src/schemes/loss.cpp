#include "schemes/loss.hpp"

#include <algorithm>

namespace slim {
namespace {

template <typename Before, typename After>
std::map<std::string, double> loss_between(Context& context, const BothEnds<Before>& was,
                                           double scale, const BothEnds<After>& is) {
  const auto compare = [scale](Vertex, double out_before, double in_before, double out, double in) {
    return Loss::at_vertex({out_before, in_before}, {out * scale, in * scale});
  };
  return for_each_nonzero_vertex(context, compare, was.out.reading(), was.in.reading(),
                                 is.out.reading(), is.in.reading())
      .facts(was.out.size());
}

/// Whether one stage has dropped edges, and neither promises nor has recorded what became of the
/// vertices. A summary would have to be expanded to tell.
bool may_have_isolated(const StoreInfo& before, const StoreInfo& after) {
  if (after.history.size() != before.history.size() + 1 || after.vertices != before.vertices ||
      after.edges == before.edges) {
    return false;
  }
  const StageRecord& stage = after.history.back();
  const auto rules_it_out = [](const Guarantee& guarantee) {
    using enum Guarantee::Kind;
    return guarantee.kind == components || guarantee.kind == no_isolated_vertices ||
           guarantee.kind == hop_stretch || guarantee.kind == stretch ||
           guarantee.kind == mst_weight;
  };
  return !stage.facts.contains(kIsolatedFact) && !stage.facts.contains("superedges") &&
         std::ranges::none_of(stage.guarantees, rules_it_out);
}

u64 count_weightless(const EdgePasses& edges) {
  if (edges.graph().info().weights != WeightKind::strengths) return 0;
  const Totals zeros(edges.context(), 1);
  edges.for_each(
      {.name = "counting edges of strength 0", .weights = true},
      [](const Edge& edge, u64* count) { *count += u64{edge.weight() == 0}; }, zeros.adding());
  return zeros.values()[0];
}

template <typename T>
Store with_loss_against(const EdgePasses& input, const BothEnds<T>& sums, double scale,
                        const Store& result) {
  Context& context = input.context();
  auto facts = loss_between(context, sums, scale, strength_sums({context, result}));
  if (const u64 weightless = count_weightless(input); weightless > 0)
    facts[kWeightlessFact] = static_cast<double>(weightless);
  return with_facts(context, result, facts);
}

}  // namespace

Loss Loss::at_vertex(Sums was, Sums is) {
  return {was.out > 0 ? std::abs(is.out / was.out - 1) : 0,
          was.out,
          is.out,
          u64{was.out > 0},
          u64{was.out > 0 || was.in > 0},
          u64{is.out > 0 || is.in > 0}};
}

void Loss::operator+=(const Loss& more) {
  errors += more.errors;
  before += more.before;
  after += more.after;
  sources += more.sources;
  linked_before += more.linked_before;
  linked += more.linked;
}

std::map<std::string, double> Loss::facts(u64 vertices) const {
  std::map<std::string, double> named{
      {kIsolatedFact, static_cast<double>(vertices - linked)},
      {kIsolatedBeforeFact, static_cast<double>(vertices - linked_before)}};
  if (before > 0 && std::isfinite(before + after + errors)) {
    named[kStrengthErrorFact] = errors / static_cast<double>(sources);
    named[kStrengthRatioFact] = after / before;
  }
  return named;
}

Store with_strength_loss(const EdgePasses& input, const BothEnds<float>& sums, double scale,
                         const Store& result) {
  return with_loss_against(input, sums, scale, result);
}

Store with_strength_loss(const EdgePasses& input, const Store& result) {
  return has_strengths(input.graph().info())
             ? with_loss_against(input, strength_sums(input), 1, result)
             : with_loss_against(input, degrees_of(input), 1, result);
}

Store with_isolated_vertices(const EdgePasses& input, const Store& result) {
  if (!may_have_isolated(input.graph().info(), result.info())) return result;
  Context& context = input.context();
  const auto isolated_in = [&](const EdgePasses& edges) {
    const u64 linked = for_each_nonzero_vertex(
        context, [](Vertex, u32 out, u32 in) { return u64{out > 0 || in > 0}; },
        edges.out_degrees().reading(), edges.in_degrees().reading());
    return static_cast<double>(result.info().vertices - linked);
  };
  std::map<std::string, double> facts{{kIsolatedFact, isolated_in({context, result})}};
  // If few vertices are isolated, it is not worth a pass to learn how many of them were before.
  if (facts[kIsolatedFact] > kMostIsolated / 2 * static_cast<double>(result.info().vertices))
    facts[kIsolatedBeforeFact] = isolated_in(input);
  return with_facts(context, result, facts);
}

}  // namespace slim
