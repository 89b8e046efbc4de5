#include "schemes/loss.hpp"

#include "kernels/edge/stage_writer.hpp"
#include "traverse/strength_sums.hpp"

namespace slim {
namespace {

template <typename Before, typename After>
Loss loss_between(Context& context, const BothEnds<Before>& was, const BothEnds<After>& is) {
  return for_each_nonzero_vertex(
      context,
      [](Vertex, double out_before, double in_before, double out, double in) {
        return Loss::at_vertex({out_before, in_before}, {out, in});
      },
      was.out.reading(), was.in.reading(), is.out.reading(), is.in.reading());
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

std::map<std::string, double> Loss::facts(u64 vertices, bool with_strengths) const {
  std::map<std::string, double> named{
      {kIsolatedFact, static_cast<double>(vertices - linked)},
      {kIsolatedBeforeFact, static_cast<double>(vertices - linked_before)}};
  if (with_strengths && before > 0 && std::isfinite(before + after + errors)) {
    named[kStrengthErrorFact] = mean_error();
    named[kStrengthRatioFact] = after / before;
  }
  return named;
}

Store with_loss(const EdgePasses& input, const Store& result, bool unbiased) {
  Context& context = input.context();
  const u64 vertices = result.info().vertices;
  const EdgePasses kept(context, result);
  if (unbiased) {
    const BothEnds<double> after = strength_sums(kept);
    const Loss loss = has_strengths(input.graph().info())
                          ? loss_between(context, strength_sums(input), after)
                          : loss_between(context, degrees_of(input), after);
    return with_facts(context, result, loss.facts(vertices, true));
  }
  // If few vertices are isolated, it is not worth a pass to learn how many of them were before.
  const BothEnds<u32> after = degrees_of(kept);
  std::map<std::string, double> facts = loss_between(context, after, after).facts(vertices, false);
  facts.erase(kIsolatedBeforeFact);
  if (facts[kIsolatedFact] > kMostIsolated / 2 * static_cast<double>(vertices))
    facts = loss_between(context, degrees_of(input), after).facts(vertices, false);
  return with_facts(context, result, facts);
}

}  // namespace slim
