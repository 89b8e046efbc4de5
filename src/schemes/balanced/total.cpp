// Making a sample's total strength right, by passes that weigh it as a reader of the store will.
//
// Rounding the factors may bias the total, which more digits correct. What is left is mostly small,
// and one scale for all factors absorbs it. But vertices that have lost all their edges leave
// strength that the others must carry on top of their own. Their relative errors have the least sum
// of squares if each is in proportion to the vertex's strength, so the heavy vertices take it.
#include <algorithm>

#include "base/decimals.hpp"
#include "schemes/balanced/reweighting.hpp"

namespace slim::balanced {
namespace {

/// Of the total strength: what needs no correction, and what may stay missing if adding it would
/// put errors on vertices that are right.
constexpr double kTolerance = 0.003;
constexpr double kMostMissing = 0.015;

/// A vertex in one pass. Strengths are multiplied by `Flows::scale`.
struct VertexSum {
  double sum;
  float rounding;  ///< What rounding the factors has added to that.
  float value;
};

/// Sums over the vertices.
struct Measurement : Weighing {
  double rounding = 0;
  double rounding_errors = 0;  ///< Each relative to its vertex's strength.
  double moment = 0;           ///< Of each one's strength times what it was.
  double flow_errors = 0;
  u64 targets = 0;
  double scaled = 0;        ///< The strength on edges whose factors are above 1.
  bool adjustable = false;  ///< Some edge's factor can change.

  void operator+=(const Measurement& more) {
    loss += more.loss;
    rounding += more.rounding;
    rounding_errors += more.rounding_errors;
    moment += more.moment;
    flow_errors += more.flow_errors;
    targets += more.targets;
  }

  /// Where many edges have much the same factor, its rounding errors do not cancel.
  [[nodiscard]] bool needs_more_digits() const {
    return std::abs(rounding) > kTolerance * loss.before ||
           rounding_errors > std::max(loss.errors / 2, 0.005 * static_cast<double>(loss.sources));
  }
};

/// `round_to_digits` but for the last bit, and faster for the usual factors. `unit` is 10 to the
/// power `digits` - 1.
double rounded_factor(double factor, int digits, double unit) {
  if (factor >= 1000) [[unlikely]]
    return round_to_digits(factor, digits);
  constexpr std::array kShrink{1., 0.1, 0.01};
  const size_t places = size_t{factor >= 10} + size_t{factor >= 100};
  return nearest_whole(factor * (unit * kShrink[places])) * (kPowersOfTen[places] / unit);
}

Measurement weigh(const Reweighting& sample) {
  enum Count { kAdjustable, kExceptions, kScaled };
  constexpr double kWhole = 0x1p40;  // `kScaled` is a share of all the strength, in fixed point.
  const Flows& flows = sample.flows;
  const BothEnds<VertexSum> weights = sample.values.map(sample.context, [](float value) {
    return VertexSum{0, 0, value};
  });
  const Totals totals(sample.context, 3);
  const auto add = [scale = sample.scale, digits = sample.digits,
                    power = kPowersOfTen[static_cast<size_t>(sample.digits - 1)],
                    unit = flows.scale, to_share = kWhole / std::max(flows.total, 1e-100)](
                       const Edge& edge, u8 choice, VertexSum& source, VertexSum& target, Gain gain,
                       u64* counts) {
    const double exact = rule_factor(edge, scale, source.value, target.value, gain.stored);
    const double rounded = rounded_factor(exact, digits, power);
    const bool ruled = !keeps_its_weight(choice);
    // An edge of strength 0 still shows that its ends are not isolated.
    const double strength = std::abs(edge.strength()) * unit + 1e-200;
    // Multiplying by 0 or 1 saves branches that are hard to predict.
    const double ruled_strength = strength * static_cast<int>(ruled);
    const double weight = strength + ruled_strength * (rounded - 1);
    const auto rounding = static_cast<float>(ruled_strength * (rounded - exact));
    counts[kAdjustable] += u64{ruled} & u64{std::min(source.value, target.value) > 0};
    counts[kExceptions] += u64{!ruled} & u64{rounded > 1 + 1e-9};
    const double share = std::min(ruled_strength * rounded * to_share, 0x1p10 * kWhole);
    counts[kScaled] += static_cast<u64>(static_cast<i64>(share)) * u64{exact > 1};
    source.sum += weight;
    target.sum += weight * gain.exact;
    source.rounding += rounding;
    target.rounding += rounding;
  };
  sample.for_each("weighing the sample", weights, add, totals.adding());
  Measurement found = for_each_nonzero_vertex(
      sample.context,
      [](Vertex, float out, float in, const VertexSum& source, const VertexSum& target) {
        return Measurement{{Loss::at_vertex({out, in}, {source.sum, target.sum})},
                           source.rounding,
                           out > 0 ? std::abs(source.rounding) / out : 0,
                           source.value > 0 ? source.sum * out : 0,
                           in > 0 ? std::abs(target.sum / in - 1) : 0,
                           u64{in > 0}};
      },
      flows.totals.out.reading(), flows.totals.in.reading(), weights.out.reading(),
      weights.in.reading());
  const std::vector<u64> counts = totals.values();
  found.scaled = static_cast<double>(counts[kScaled]) / kWhole * found.loss.before;
  found.adjustable = counts[kAdjustable] > 0;
  found.exceptions = counts[kExceptions] > 0;
  return found;
}

/// Multiplies each source's value by 1 + `slope` x its strength, and searches for the slope that
/// adds about what is `missing`.
Measurement load_heavy_vertices(Reweighting& sample, const Measurement& start, double missing) {
  constexpr int kMostTries = 8;
  const VertexArray<float> unloaded = sample.values.out;
  double slope = missing / start.moment;
  for (int tries = 1;; ++tries) {
    const VertexArray<float> loaded(sample.context, unloaded.size());
    for_each_nonzero_vertex(
        sample.context,
        [slope](Vertex, double value, double total, float& result) {
          const double change = quantise(std::min(1 + slope * total, 0x1p24), 8);
          result = quantise(value * change, 32);
        },
        unloaded.reading(), sample.flows.totals.out.reading(), loaded.updating());
    sample.rescale_sources(loaded);
    const Measurement found = weigh(sample);
    const double added = found.loss.after - start.loss.after;
    if (tries == kMostTries || std::abs(added - missing) < 0.1 * missing) return found;
    // What is added grows more slowly than the slope, so a step upwards goes further.
    const double shortfall = missing / std::max(added, missing / 64);
    slope *= shortfall > 1 ? shortfall * std::sqrt(shortfall) : shortfall;
  }
}

}  // namespace

Weighing settle_total(Reweighting& sample) {
  constexpr int kMostPasses = 8;
  Measurement found = weigh(sample);
  const double total = found.loss.before;
  const double least = (1 - kMostMissing) * total;
  if (found.adjustable &&
      least - found.loss.after > std::max(0.05 * found.scaled, kTolerance * total))
    found = load_heavy_vertices(sample, found, least - found.loss.after);
  for (int pass = 1; pass < kMostPasses && found.adjustable; ++pass) {
    const double excess = found.loss.after - std::clamp(found.loss.after, least, total);
    if (found.needs_more_digits() && sample.digits < 4) {
      ++sample.digits;
    } else if (std::abs(excess) > kTolerance * total) {
      // Newton's method: the factors above 1 are inversely proportional to the scale.
      sample.scale /= found.scaled > 0 ? std::clamp(1 - excess / found.scaled, 0x1p-10, 0x1p10) : 2;
    } else {
      break;
    }
    found = weigh(sample);
  }
  return {found.loss, found.exceptions,
          found.flow_errors / static_cast<double>(std::max<u64>(found.targets, 1))};
}

}  // namespace slim::balanced
