// The factors of a sample whose edges have been chosen.
//
// They start as 1 / q, by a rule over a value for each vertex. `fit_values` moves the values of the
// vertices whose strength is off, and `settle_total` makes the total strength right. The rule never
// gives an edge less than its own strength, nor more than the lesser value of its ends allows. So
// the factors stay bounded where the kept edges cannot carry the strengths.
#pragma once

#include "schemes/balanced/model.hpp"
#include "schemes/loss.hpp"

namespace slim::balanced {

/// Of a source in a directed graph; see `Flows::gains`.
struct Gain {
  float stored = 1;
  float exact = 1;
};

/// Certain edges and bridges weigh what they did, whatever the rule says.
inline bool keeps_its_weight(u8 choice) { return (choice & (kCertain | kBridge)) != 0; }

/// The rule `inverse_parts`, with the arithmetic of a reader of the store.
inline double rule_factor(const Edge& edge, double scale, double source, double target,
                          double gain) {
  const double scaled = scale * std::abs(edge.strength()) * (target + gain * source);
  const double factor = source * target / scaled;
  // The maximum of 1 and that, taken on the bits: a branch here would often be mispredicted. If a
  // value is 0 the quotient is 0 or NaN.
  const i64 bits = std::bit_cast<i64>(factor) & -static_cast<i64>(scaled > 0);
  return std::bit_cast<double>(std::max(bits, std::bit_cast<i64>(1.0)));
}

struct Reweighting {
  /// `rule` is of the kind `inverse_parts`.
  Reweighting(const EdgePasses& passes, const Flows& of_input, EdgeArray<u8> chosen,
              const Factor& rule);

  const EdgePasses& edges;
  Context& context;
  const Flows& flows;
  EdgeArray<u8> choices;  ///< A `Choice` for each edge.
  double scale;
  int digits = 2;
  BothEnds<float> values;
  std::optional<VertexArray<Gain>> gains;

  /// Calls `kernel(edge, choice, T& source, T& target, gain, more...)` for each chosen edge.
  template <typename T, typename Kernel, typename... Arrays>
  void for_each(const char* name, const BothEnds<T>& ends, const Kernel& kernel,
                Arrays... more) const {
    const Pass pass{.name = name, .strengths = true};
    if (gains) {
      return edges.for_each_marked(pass, choices, kernel, ends.out.update_at_source(),
                                   ends.in.update_at_target(), gains->at_source(), more...);
    }
    edges.for_each_marked(
        pass, choices,
        [kernel](const Edge& edge, u8 choice, T& source, T& target, auto... rest) {
          kernel(edge, choice, source, target, Gain{}, rest...);
        },
        ends.out.update_at_source(), ends.in.update_at_target(), more...);
  }

  /// Gives the sources new values. In a directed graph their gains follow, so that all the factors
  /// of a source's arcs change in proportion.
  void rescale_sources(const VertexArray<float>& to);

  /// Writes the sample. With `exceptions`, the rule gives a factor to edges that must have none.
  [[nodiscard]] Store write(Stage stage, bool exceptions) const;
};

/// A few rounds of iterative proportional fitting. `size` is the number of chosen edges.
void fit_values(Reweighting& sample, u64 size);

/// The sample as a reader of the store will see it.
struct Weighing {
  Loss loss;
  bool exceptions = false;
  /// The mean relative error of what the targets receive, if a unit of strength carries what it did
  /// in the input. `check` divides by the sample's out-strengths, which would take another pass.
  double flow_error = 0;
};

/// Chooses the digits, the scale and, if much strength is missing, further changes of the values.
Weighing settle_total(Reweighting& sample);

}  // namespace slim::balanced
