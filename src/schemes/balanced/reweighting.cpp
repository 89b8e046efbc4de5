#include "schemes/balanced/reweighting.hpp"

#include "base/decimals.hpp"

namespace slim::balanced {

Reweighting::Reweighting(const EdgePasses& passes, const Flows& of_input, EdgeArray<u8> chosen,
                         const Factor& rule)
    : edges(passes),
      context(passes.context()),
      flows(of_input),
      choices(std::move(chosen)),
      scale(rule.scale),
      values(*rule.source_values, rule.target_values.value_or(*rule.source_values)) {
  if (!flows.gains) return;
  gains = map_array(context, *flows.gains, [](float exact) {
    return Gain{quantise(exact, kGainSteps), exact};
  });
}

void Reweighting::rescale_sources(const VertexArray<float>& to) {
  if (!gains) {
    values = {to, to};
    return;
  }
  for_each_nonzero_vertex(
      context,
      [](Vertex, double before, double after, Gain& gain) {
        if (after > 0) gain.stored = quantise(gain.stored * (before / after), 32);
      },
      values.out.reading(), to.reading(), gains->updating());
  values.out = to;
}

Store Reweighting::write(Stage stage, bool exceptions) const {
  Factor rule{.kind = Factor::Kind::inverse_parts, .scale = scale, .source_values = values.out};
  if (gains) {
    rule.target_values = values.in;
    for_each_nonzero_vertex(
        context,
        [](Vertex, float value, Gain gain, float& stored) { stored = value > 0 ? gain.stored : 0; },
        values.out.reading(), gains->reading(),
        rule.gain_values.emplace(context, values.out.size()).updating());
  }
  stage.factors = {rule};
  stage.factor_digits = digits;
  if (!exceptions) return edges.rewrite(stage, keep_chosen, choices.reading());

  // The rule cannot tell these edges from their neighbours, so a factor of their own undoes it.
  const auto keep = [this](Edge& edge, u8 choice, float source, float target, float gain) {
    keep_chosen(edge, choice);
    if (!keeps_its_weight(choice)) return;
    const double factor = rule_factor(edge, scale, source, target, gain);
    if (factor > 1) edge.reweight(reciprocal(round_to_digits(factor, digits)));
  };
  if (gains) {
    return edges.rewrite(stage, keep, choices.reading(), values.out.at_source(),
                         values.in.at_target(), rule.gain_values->at_source());
  }
  return edges.rewrite(
      stage, [&](Edge& edge, u8 choice, float a, float b) { keep(edge, choice, a, b, 1); },
      choices.reading(), values.out.at_source(), values.in.at_target());
}

}  // namespace slim::balanced
