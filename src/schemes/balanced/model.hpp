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
  float unit;  ///< The part of the vertex that one unit of strength or flow is.
  float spread;
};

struct Source : End {
  float gain;
  /// What its arcs' chances follow: the gain as it is stored or, without factors, the chance.
  float chance;
};

struct Target : End {
  Vertex last_source;
  float last_luck;  ///< Whether the arc from there stayed, less its chance.
};

/// An edge's parts of its two ends.
struct Parts {
  float source;
  float target;
};

struct Odds {
  float chance;
  Parts adds;  ///< What the edge adds to its ends if it stays,
  Parts owed;  ///< and what it is of them in the input.
};

struct Expected {
  float chance;
  bool repeats;  ///< The arc's target is that of an arc in a near row.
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
  float follow = 0;          ///< How far an arc shares the fate of the same arc in a near row.

  [[nodiscard]] Parts parts(const Edge& edge, const From& source, const To& target,
                            bool as_stored) const {
    const auto strength = static_cast<float>(std::abs(edge.strength()) * scale);
    float gain = 1;
    if constexpr (kDirected) gain = as_stored ? source.chance : source.gain;
    return {strength * source.unit, strength * gain * target.unit};
  }

  /// The edge's reach: its chance of staying is the threshold times this, at most 1.
  [[nodiscard]] float reach(const Edge& edge, const From& source, const To& target) const {
    const Parts stored = parts(edge, source, target, true);
    if (factors) return stored.source + stored.target;
    if constexpr (kDirected) return source.chance;
    return 1;
  }

  [[nodiscard]] Odds odds(const Edge& edge, const From& source, const To& target, u8 choice) const {
    const Parts owed = parts(edge, source, target, false);
    const float own = reach(edge, source, target);
    const float factor = 1 / least(most(threshold * own, kTiny), 1);
    return {most(least(free_threshold * own, 1), static_cast<float>(choice == kForced)),
            {owed.source * factor, owed.target * factor},
            owed};
  }

  /// Adds the edge to its ends' expected errors and spreads.
  Expected expect(const Edge& edge, From& source, To& target, u8 choice) const {
    const Odds in = odds(edge, source, target, choice);
    const float variance = in.chance * (1 - in.chance);
    source.error += in.chance * in.adds.source - in.owed.source;
    source.spread += variance * in.adds.source * in.adds.source;
    target.error += in.chance * in.adds.target - in.owed.target;
    target.spread += variance * in.adds.target * in.adds.target;
    if constexpr (kDirected)
      return {in.chance,
              edge.source() - std::exchange(target.last_source, edge.source()) < kNearRows};
    return {in.chance, false};
  }

  /// Whether the edge stays, as a `Choice`; its ends learn of it.
  u8 decide(const Edge& edge, From& source, To& target, u8 choice) const {
    const Odds in = odds(edge, source, target, choice);
    const float variance = in.chance * (1 - in.chance);
    const float at_source = variance * in.adds.source * in.adds.source;
    const float at_target = variance * in.adds.target * in.adds.target;
    // What is left after this edge; never quite nothing, so that both ends have a say in the last.
    constexpr float kGuard = 0.02F;
    const float source_rest = most(source.spread - at_source, 0) + (kGuard * at_source + kTiny);
    const float target_rest = most(target.spread - at_target, 0) + (kGuard * at_target + kTiny);
    // The chance is lowered by `pull / inertia`.
    const float pull = source.error * (variance * in.adds.source * target_rest) +
                       target.error * (variance * in.adds.target * source_rest);
    const float inertia = (source_rest + at_source) * target_rest + at_target * source_rest;
    const float draw = static_cast<float>(edge.random()) * 0.9999999F;
    float lead = in.chance - draw;
    if constexpr (kDirected) {
      if (follow > 0 && edge.source() - target.last_source < kNearRows && variance > 0)
        lead += follow * target.last_luck;
    }
    // A small chance can rise further than it can fall. Unchecked, that would favour the last edges
    // of each vertex, which are those that leave its community if the ids follow the communities.
    constexpr float kMostRise = 2.5F;
    const float most_chance = follow > 0 ? 1 : kMostRise * in.chance;
    const bool stays =
        (static_cast<int>(pull < lead * inertia) & static_cast<int>(draw < most_chance)) != 0;
    const float luck = static_cast<float>(static_cast<int>(stays)) - in.chance;
    source.error += luck * in.adds.source;
    source.spread -= at_source;
    target.error += luck * in.adds.target;
    target.spread -= at_target;
    if constexpr (kDirected) {
      target.last_source = edge.source();
      target.last_luck = luck;
    }
    const int kept = kDrawn << static_cast<int>(in.chance >= 1);
    return choice == kForced ? u8{kForced} : static_cast<u8>(static_cast<int>(stays) * kept);
  }

  /// Above 0, and the greater the more its ends lack without the edge. It is jittered, so that a
  /// vertex that is far off does not get all its edges changed at once.
  [[nodiscard]] float worth(const Edge& edge, const From& source, const To& target,
                            bool is_in) const {
    constexpr float kLackScale = 20;
    const Odds in = odds(edge, source, target, kDropped);
    const float half = is_in ? -0.5F : 0.5F;
    const float harm = in.adds.source * (source.error + half * in.adds.source) +
                       in.adds.target * (target.error + half * in.adds.target);
    const float lack = -harm / (in.adds.source + in.adds.target + kTiny) * kLackScale;
    const float weight = lack > 0 ? 1 + lack * lack : 1 / (1 + lack * lack);
    const float urge = in.chance / (1.001F - in.chance) * weight * weight;
    const auto draw = static_cast<float>(edge.random(2)) + 1e-9F;
    return least(most(is_in ? urge * draw : urge / draw, 1e-30F), 1e30F);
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
