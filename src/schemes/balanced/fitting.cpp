// Iterative proportional fitting of the rule's values, stopped early and rounded coarsely, since
// each step of the values costs bytes.
#include <algorithm>

#include "schemes/balanced/reweighting.hpp"

namespace slim::balanced {
namespace {

/// A vertex in a round. Strengths are multiplied by `Flows::scale`.
struct Fit {
  double sum;        ///< Its strength or flow under the present factors.
  float adjustable;  ///< The part of that on edges whose factors can change.
  float value;
};

/// The sums under the given values.
BothEnds<Fit> add_up(const Reweighting& sample, const BothEnds<float>& values) {
  BothEnds<Fit> fits = values.map(sample.context, [](float value) { return Fit{0, 0, value}; });
  const auto add = [scale = sample.scale, unit = sample.flows.scale](
                       const Edge& edge, u8 choice, Fit& source, Fit& target, Gain gain) {
    const bool fixed = keeps_its_weight(choice) || source.value == 0 || target.value == 0;
    const double factor =
        fixed ? 1 : rule_factor(edge, scale, source.value, target.value, gain.stored);
    const double weight = std::abs(edge.strength()) * unit * factor;
    source.sum += weight;
    target.sum += weight * gain.exact;
    source.adjustable += fixed ? 0 : static_cast<float>(weight);
    target.adjustable += fixed ? 0 : static_cast<float>(weight * gain.exact);
  };
  sample.for_each("fitting factors", fits, add);
  return fits;
}

/// The value that would make up what the vertex lacks, within a step of bounded length. The value
/// of a vertex without adjustable edges does nothing, and 0 takes the least room.
float next_value(const Fit& fit, double total) {
  constexpr double kLongestStep = 4;
  if (fit.adjustable == 0) return 0;
  const double change = 1 + (total - fit.sum) / fit.adjustable;
  return fit.value * static_cast<float>(std::clamp(change, 1 / kLongestStep, kLongestStep));
}

VertexArray<float> next_values(Context& context, const VertexArray<Fit>& fits,
                               const VertexArray<float>& totals) {
  VertexArray<float> values(context, fits.size());
  for_each_nonzero_vertex(
      context,
      [](Vertex, const Fit& fit, float total, float& value) { value = next_value(fit, total); },
      fits.reading(), totals.reading(), values.updating());
  return values;
}

/// The next values as they are stored. A finely fitted one costs some ten bits, so a vertex gets it
/// only if the harm that this removes is at least the share `least` of all. The others move from
/// their `starts` in the coarse steps that all values have.
VertexArray<float> stored_values(Context& context, const VertexArray<Fit>& fits,
                                 const VertexArray<float>& totals, const VertexArray<float>& starts,
                                 double least) {
  // In proportion to what PageRank's divergence grows by.
  const auto harm = [](const Fit& fit, double total, double start) {
    if (fit.adjustable == 0) return 0.;
    const double change = next_value(fit, total) / start;
    const double part = fit.adjustable / fit.sum;
    return total * part * part * (change - 1) * (change - 1) / change;
  };
  const double all = for_each_nonzero_vertex(
      context,
      [=](Vertex, const Fit& fit, float total, float start) { return harm(fit, total, start); },
      fits.reading(), totals.reading(), starts.reading());
  VertexArray<float> values(context, fits.size());
  const auto round = [=](Vertex, const Fit& fit, float total, float start, float& value) {
    if (fit.adjustable == 0) return;
    const float change = next_value(fit, total) / start;
    const unsigned fine_steps = change > 1.1F || change < 0.9F ? 8 : 32;
    const unsigned steps = harm(fit, total, start) > least * all ? fine_steps : kClassSteps;
    value = quantise(double{start} * quantise(change, steps), 32);
  };
  for_each_nonzero_vertex(context, round, fits.reading(), totals.reading(), starts.reading(),
                          values.updating());
  return values;
}

}  // namespace

void fit_values(Reweighting& sample, u64 size) {
  Context& context = sample.context;
  const BothEnds<float>& totals = sample.flows.totals;
  // The more edges there are, the less a vertex's bits add to the store.
  const double least = 5 / static_cast<double>(size);
  const auto at_both_ends = [&](const BothEnds<float>& values, auto step) {
    const BothEnds<Fit> fits = add_up(sample, values);
    const VertexArray<float> out = step(fits.out, totals.out, sample.values.out);
    return BothEnds<float>(out, sample.gains ? step(fits.in, totals.in, sample.values.in) : out);
  };
  const BothEnds<float> halfway = at_both_ends(sample.values, [&](auto& fits, auto& sums, auto&) {
    return next_values(context, fits, sums);
  });
  sample.values = at_both_ends(halfway, [&](auto& fits, auto& sums, auto& starts) {
    return stored_values(context, fits, sums, starts, least);
  });
  if (!sample.gains) return;

  // Where the targets' values decide the factors, only a source's gain can correct its strength.
  sample.rescale_sources(stored_values(context, add_up(sample, sample.values).out, totals.out,
                                       sample.values.out, least));
}

}  // namespace slim::balanced
