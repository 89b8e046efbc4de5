// What is known of a vertex while it is steered, and what follows for one edge: its chance, whether
// it stays, and what it would be worth to add or drop it afterwards.
#pragma once

#include <algorithm>
#include <bit>

#include "schemes/balanced/shares.hpp"

namespace slim::balanced {

/// What has become of an edge.
enum Choice : u8 {
  kDropped = 0,
  kForced = 1,  ///< It stays for the sake of the components; `EdgePasses::connect` sets this.
  kDrawn = 2,
  kCertain = 4,  ///< Its chance was 1.
  kBridge = 8,   ///< No sample without it has the components.
};

inline constexpr auto keep_chosen = [](Edge& edge, u8 choice) {
  if (choice == kDropped) edge.remove();
};

/// A vertex of an undirected graph. Errors are relative to its rounded total strength. `unit` lies
/// between the other two on purpose: were they adjacent, the compiler would write them in one
/// store, and the next edge's reads of them would have to wait for it.
struct End {
  float error;
  float unit;  ///< One over the vertex's total strength or flow.
  float variance;
};

struct Source : End {
  float gain;
  /// What its arcs' chances follow: the gain as it is stored or, without factors, the chance.
  float chance;
};

struct Target : End {
  Vertex last_source;
  float last_residual;  ///< Of the arc from there: 1 if it stayed, or 0, less its chance.
};

/// An edge's shares of its two ends; see shares.hpp.
struct Shares {
  float source;
  float target;
};

struct Terms {
  float chance;
  Shares adds;      ///< What the edge adds to its ends if it stays,
  Shares original;  ///< and its shares of them in the input.
};

struct Expected {
  float chance;
  bool repeats;  ///< A nearby row has an arc to the same target.
};

/// Small, so that each kernel can have a copy.
template <bool kDirected>
struct Model {
  using From = std::conditional_t<kDirected, Source, End>;
  using To = std::conditional_t<kDirected, Target, End>;
  static constexpr float kTiny = 1e-15F;
  static constexpr Vertex kNearRows = 8;

  bool factors;
  double scale;  ///< See `Flows`.
  float threshold = 1;
  float free_threshold = 1;  ///< For the edges outside a forced forest, which take the rest.
  float correlation = 0;     ///< Between the draws of one target in nearby rows.

  [[nodiscard]] Shares shares(const Edge& edge, const From& source, const To& target,
                              bool as_stored) const {
    const auto strength = static_cast<float>(std::abs(edge.strength()) * scale);
    float gain = 1;
    if constexpr (kDirected) gain = as_stored ? source.chance : source.gain;
    return {strength * source.unit, strength * gain * target.unit};
  }

  /// The edge's chance of staying is the threshold times this, at most 1.
  [[nodiscard]] float importance(const Edge& edge, const From& source, const To& target) const {
    const Shares stored = shares(edge, source, target, true);
    if (factors) return stored.source + stored.target;
    if constexpr (kDirected) return source.chance;
    return 1;
  }

  [[nodiscard]] Terms terms(const Edge& edge, const From& source, const To& target,
                            u8 choice) const {
    const Shares original = shares(edge, source, target, false);
    const float own = importance(edge, source, target);
    const float factor = 1 / least(most(threshold * own, kTiny), 1);
    return {most(least(free_threshold * own, 1), static_cast<float>(choice == kForced)),
            {original.source * factor, original.target * factor},
            original};
  }

  /// Adds the edge to its ends' expected errors and variances.
  Expected expect(const Edge& edge, From& source, To& target, u8 choice) const {
    const Terms in = terms(edge, source, target, choice);
    const float draw_variance = in.chance * (1 - in.chance);
    source.error += in.chance * in.adds.source - in.original.source;
    source.variance += draw_variance * in.adds.source * in.adds.source;
    target.error += in.chance * in.adds.target - in.original.target;
    target.variance += draw_variance * in.adds.target * in.adds.target;
    if constexpr (kDirected)
      return {in.chance,
              edge.source() - std::exchange(target.last_source, edge.source()) < kNearRows};
    return {in.chance, false};
  }

  /// Whether the edge stays, as a `Choice`; updates its ends.
  u8 decide(const Edge& edge, From& source, To& target, u8 choice) const {
    const Terms in = terms(edge, source, target, choice);
    const float draw_variance = in.chance * (1 - in.chance);
    const float at_source = draw_variance * in.adds.source * in.adds.source;
    const float at_target = draw_variance * in.adds.target * in.adds.target;
    // The variance left after this edge. It is kept above 0, so that both ends affect a last edge.
    constexpr float kGuard = 0.02F;
    const float source_rest = most(source.variance - at_source, 0) + (kGuard * at_source + kTiny);
    const float target_rest = most(target.variance - at_target, 0) + (kGuard * at_target + kTiny);
    // The chance is lowered by `pull / inertia`.
    const float pull = source.error * (draw_variance * in.adds.source * target_rest) +
                       target.error * (draw_variance * in.adds.target * source_rest);
    const float inertia = (source_rest + at_source) * target_rest + at_target * source_rest;
    const float draw = static_cast<float>(edge.random()) * 0.9999999F;
    float lead = in.chance - draw;
    if constexpr (kDirected) {
      if (correlation > 0 && edge.source() - target.last_source < kNearRows && draw_variance > 0)
        lead += correlation * target.last_residual;
    }
    // A small chance can rise further than it can fall. Unchecked, that would favour the last edges
    // of each vertex, which are those that leave its community if the ids follow the communities.
    constexpr float kMostRise = 2.5F;
    const float most_chance = correlation > 0 ? 1 : kMostRise * in.chance;
    const bool stays =
        (static_cast<int>(pull < lead * inertia) & static_cast<int>(draw < most_chance)) != 0;
    const float residual = static_cast<float>(static_cast<int>(stays)) - in.chance;
    source.error += residual * in.adds.source;
    source.variance -= at_source;
    target.error += residual * in.adds.target;
    target.variance -= at_target;
    if constexpr (kDirected) {
      target.last_source = edge.source();
      target.last_residual = residual;
    }
    const int kept = kDrawn << static_cast<int>(in.chance >= 1);
    return choice == kForced ? u8{kForced} : static_cast<u8>(static_cast<int>(stays) * kept);
  }

  /// A positive score that grows with what its ends lack without the edge. It is jittered, so that
  /// a vertex that is far off does not get all its edges changed at once.
  [[nodiscard]] float worth(const Edge& edge, const From& source, const To& target,
                            bool is_in) const {
    constexpr float kLackScale = 20;
    const Terms in = terms(edge, source, target, kDropped);
    const float half = is_in ? -0.5F : 0.5F;
    const float harm = in.adds.source * (source.error + half * in.adds.source) +
                       in.adds.target * (target.error + half * in.adds.target);
    const float lack = -harm / (in.adds.source + in.adds.target + kTiny) * kLackScale;
    const float weight = lack > 0 ? 1 + lack * lack : 1 / (1 + lack * lack);
    const float priority = in.chance / (1.001F - in.chance) * weight * weight;
    const auto draw = static_cast<float>(edge.random(2)) + 1e-9F;
    return least(most(is_in ? priority * draw : priority / draw, 1e-30F), 1e30F);
  }

 private:
  // min and max for a `limit` of 0 or more. Comparing the floats' bits as integers needs no branch,
  // which the CPU would often mispredict here.
  static float least(float value, float limit) {
    return std::bit_cast<float>(std::min(std::bit_cast<int>(value), std::bit_cast<int>(limit)));
  }
  static float most(float value, float limit) {
    return std::bit_cast<float>(std::max(std::bit_cast<int>(value), std::bit_cast<int>(limit)));
  }
};

}  // namespace slim::balanced
