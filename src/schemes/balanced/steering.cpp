#include "schemes/balanced/steering.hpp"

#include <algorithm>

#include "base/decimals.hpp"

namespace slim::balanced {
namespace {

/// A vertex while it is steered. Errors are relative to its total, as that is rounded.
struct End {
  float unit;  ///< The part of the vertex that one unit of strength or flow is.
  float error;
  float spread;
};

struct Source : End {
  float gain;
  float chance;  ///< Of all its arcs, in a sample without factors.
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

/// How many edges there are of each reach, which is an edge's chance over the threshold.
class Reaches {
 public:
  static constexpr u32 kClasses = 1 << 15;

  /// By the leading bits of the float, to within 0.4%.
  static u32 class_of(float reach) { return std::bit_cast<u32>(reach) >> 16; }

  /// The counts stand for `edges` edges.
  Reaches(std::span<const u64> counts, double edges) {
    double all = 0;
    for (const u64 count : counts) all += static_cast<double>(count);
    for (u32 number = kClasses; number-- > 1;) {
      if (counts[number] == 0) continue;
      classes_.push_back({std::bit_cast<float>(number << 16 | 1U << 15),
                          static_cast<double>(counts[number]) * edges / all});
    }
  }

  /// The threshold under which `wanted` edges stay in expectation, or as many as can.
  [[nodiscard]] float solve(double wanted) const {
    double rest = 0;
    std::vector<double> rests(classes_.size());
    for (size_t i = classes_.size(); i-- > 0;)
      rests[i] = rest += classes_[i].reach * classes_[i].edges;
    double threshold = 1;
    for (size_t i = 0; i < classes_.size(); wanted -= classes_[i++].edges) {
      threshold = wanted / rests[i];
      if (threshold * classes_[i].reach <= 1) break;
    }
    return static_cast<float>(std::clamp(threshold, 0x1p-60, 0x1p60));
  }

 private:
  struct Class {
    double reach;
    double edges;
  };
  std::vector<Class> classes_;  ///< The greatest reach first.
};

template <bool kDirected>
class Steerer final : public Steering {
  using From = std::conditional_t<kDirected, Source, End>;
  using To = std::conditional_t<kDirected, Target, End>;

 public:
  Steerer(const EdgePasses& edges, const Flows& flows, u64 size, bool factors)
      : edges_(edges),
        context_(edges.context()),
        info_(edges.graph().info()),
        flows_(flows),
        model_{factors},
        sources_(context_, info_.vertices),
        targets_(make_targets()),
        choices_(context_, edges.graph()) {
    const unsigned steps = factors ? static_cast<unsigned>(2) : 8;
    steps_ = steps;
    const auto set_unit = [steps](Vertex, float total, End& end) {
      end.unit = total > 0 ? 1 / in_steps(total, steps) : 0;
    };
    for_each_nonzero_vertex(context_, set_unit, flows.totals.out.reading(), sources_.updating());
    if constexpr (kDirected) {
      for_each_nonzero_vertex(context_, set_unit, flows.totals.in.reading(), targets_.updating());
      for_each_nonzero_vertex(
          context_, [](Vertex, float gain, Source& source) { source.gain = gain; },
          flows.gains->reading(), sources_.updating());
      if (!factors) share_out(static_cast<double>(size));
    }
  }

  u64 force_forest() override {
    const bool lengths = info_.weights == WeightKind::lengths;
    const auto score = [lengths, model = model_](const Edge& edge, const From& source,
                                                 const To& target) {
      if (lengths) return -edge.weight();
      return -edge.random(1) / model.reach(source, parts(edge, source, target));
    };
    return forced_ = edges_.connect({"finding a forest", lengths, true}, choices_, score,
                                    sources_.at_source(), targets_.at_target());
  }

  u64 draw(double size) override {
    if (!reaches_) count_reaches();
    if (forced_ == 0) choices_ = EdgeArray<u8>(context_, edges_.graph());
    model_.threshold = reaches_->first.solve(size);
    model_.free_threshold = forced_ > 0
                                ? reaches_->second.solve(size - static_cast<double>(forced_))
                                : model_.threshold;
    measure_spreads();
    const Totals drawn(context_, 1);
    const auto decide = [model = model_, guard = float(0.02), follow = float(0.9),
                         rows = Vertex(8)](const Edge& edge, From& source, To& target, u8& choice,
                                           u64* count) {
      const Odds odds = model.odds(edge, source, target, choice);
      const float variance = odds.chance * (1 - odds.chance);
      const float at_source = variance * odds.adds.source * odds.adds.source;
      const float at_target = variance * odds.adds.target * odds.adds.target;
      // What is left after this edge; never quite nothing, so that both ends have a say in the
      // last.
      const float source_rest =
          std::max(source.spread - at_source, 0.F) + guard * at_source + kTiny;
      const float target_rest =
          std::max(target.spread - at_target, 0.F) + guard * at_target + kTiny;
      const float pull =
          (odds.adds.source * source.error * target_rest +
           odds.adds.target * target.error * source_rest) /
          (source_rest * target_rest + at_source * target_rest + at_target * source_rest);
      float chance = odds.chance - variance * pull;
      if constexpr (kDirected) {
        if (edge.source() - target.last_source < rows && variance > 0)
          chance += follow * target.last_luck;
      }
      const bool stays = static_cast<float>(edge.random()) * 0.9999999F < chance;
      const float luck = static_cast<float>(stays) - odds.chance;
      source.error += luck * odds.adds.source;
      target.error += luck * odds.adds.target;
      source.spread -= at_source;
      target.spread -= at_target;
      if constexpr (kDirected) {
        target.last_source = edge.source();
        target.last_luck = luck;
      }
      choice = choice == kForced ? kForced : stays ? kDrawn : kDropped;
      *count += u64{stays};
    };
    edges_.for_each({.name = "sampling", .strengths = true}, decide, sources_.update_at_source(),
                    targets_.update_at_target(), choices_.updating(), drawn.adding());
    return drawn.values()[0];
  }

  u64 force_bridges() override {
    const auto score = [model = model_](const Edge& edge, const From& source, const To& target) {
      return model.worth(edge, source, target, false);
    };
    return edges_.connect({.name = "finding bridges", .strengths = true}, choices_, score,
                          sources_.at_source(), targets_.at_target());
  }

  Store settle(const Stage& stage, const Quota& quota) override {
    const auto score = [model = model_](const Edge& edge, const From& source, const To& target,
                                        u8 choice) {
      // Each choice has a band of scores to itself.
      const float worth = model.worth(edge, source, target, choice == kDrawn);
      return choice == kForced ? HUGE_VAL : choice == kDrawn ? worth : -1 / worth;
    };
    return edges_.keep_best(stage, quota, score, sources_.at_source(), targets_.at_target(),
                            choices_.reading());
  }

  [[nodiscard]] Factor factor() const override {
    // Without strengths, a total up to the threshold keeps all its edges. Those are one class.
    const float floor = has_strengths(info_) ? 0 : model_.threshold;
    const auto classes = [&](const VertexArray<float>& totals, float least) {
      return BothEnds<float>(totals, totals)
          .map(context_,
               [least, steps = steps_](float total) {
                 return in_steps(total, steps) > least ? in_steps(total, steps) : 0;
               })
          .out;
    };
    Factor factor{.kind = Factor::Kind::inverse_parts,
                  .scale = model_.threshold,
                  .source_values = classes(flows_.totals.out, floor)};
    if constexpr (kDirected) {
      factor.target_values = classes(flows_.totals.in, 0);
      const VertexArray<float> gains(context_, info_.vertices);
      for_each_nonzero_vertex(
          context_,
          [](Vertex, float total, float gain, float& stored) {
            stored = total > 0 ? in_steps(gain, kGainSteps) : 0;
          },
          factor.source_values->reading(), flows_.gains->reading(), gains.updating());
      factor.gain_values = gains;
    }
    return factor;
  }

  [[nodiscard]] double threshold() const override { return model_.threshold; }

  [[nodiscard]] double mean_square_error() const override {
    return for_each_nonzero_vertex(
               context_, [](Vertex, const To& end) { return double{end.error} * end.error; },
               targets_.reading()) /
           static_cast<double>(std::max<u64>(flows_.active_vertices, 1));
  }

 private:
  static constexpr float kTiny = 1e-18F;
  static constexpr unsigned kGainSteps = 1;

  struct Odds {
    float chance;
    Parts adds;  ///< What the edge adds to its ends if it stays,
    Parts owed;  ///< and what it is of them in the input.
  };

  static Parts parts(const Edge& edge, const From& source, const To& target,
                     bool as_stored = false) {
    const auto strength = static_cast<float>(std::min(std::abs(edge.strength()), 0x1p60));
    float gain = 1;
    if constexpr (kDirected) gain = as_stored ? in_steps(source.gain, kGainSteps) : source.gain;
    return {strength * source.unit, strength * gain * target.unit};
  }

  /// The chances; small, so that each kernel can have a copy.
  struct Model {
    bool factors;
    float threshold = 1;
    float free_threshold =
        1;  ///< For the edges outside a forced forest, which take the rest of the size.

    [[nodiscard]] float reach(const From& source, Parts parts) const {
      if (factors) return parts.source + parts.target;
      if constexpr (kDirected) return source.chance;
      return 1;
    }

    [[nodiscard]] Odds odds(const Edge& edge, const From& source, const To& target,
                            u8 choice) const {
      const Parts owed = parts(edge, source, target);
      const float own = reach(source, kDirected ? parts(edge, source, target, true) : owed);
      const float factor = 1 / std::clamp(threshold * own, kTiny, 1.F);
      return {choice == kForced ? 1 : std::min(free_threshold * own, 1.F),
              {owed.source * factor, owed.target * factor},
              owed};
    }

    /// Above 0, and the greater the more its ends lack without the edge. It is jittered, so that a
    /// vertex that is far off does not get all its edges changed at once.
    [[nodiscard]] float worth(const Edge& edge, const From& source, const To& target,
                              bool is_in) const {
      const Odds in = odds(edge, source, target, kDropped);
      const float half = is_in ? -0.5F : 0.5F;
      const float harm = in.adds.source * (source.error + half * in.adds.source) +
                         in.adds.target * (target.error + half * in.adds.target);
      const float lack = -harm / (in.adds.source + in.adds.target + kTiny) * jitter;
      const float weight = lack > 0 ? 1 + lack * lack : 1 / (1 + lack * lack);
      const float odds = in.chance / (1.001F - in.chance) * weight * weight + kTiny;
      const auto draw = static_cast<float>(edge.random(2)) + 1e-9F;
      return is_in ? odds * draw : odds / draw;
    }
    float jitter = float(10);
  };

  VertexArray<To> make_targets() {
    if constexpr (kDirected) {
      return {context_, info_.vertices};
    } else {
      return sources_;
    }
  }

  /// Without factors, an arc carries what its source sends over the arcs that it keeps. So a source
  /// keeps arcs in proportion to the root of its gain, and at least one if the size allows.
  void share_out(double size) {
    const VertexArray<u32> degrees = edges_.out_degrees();
    const auto senders = static_cast<double>(for_each_nonzero_vertex(
        context_, [](Vertex, u32 arcs) { return u64{arcs > 0}; }, degrees.reading()));
    const double least = std::clamp(size / senders - 1, 0., 1.);
    const auto arcs_under = [&](double scale) {
      return for_each_nonzero_vertex(
          context_,
          [=](Vertex, u32 arcs, float out, Source& source) {
            if (arcs == 0) return 0.;
            source.chance = static_cast<float>(std::clamp(
                scale * std::sqrt(source.gain * out / static_cast<float>(arcs)), least / arcs, 1.));
            return double{source.chance} * arcs;
          },
          degrees.reading(), flows_.totals.out.reading(), sources_.updating());
    };
    for (double low = 0x1p-30, high = 0x1p20; high > 1.01 * low;) {
      const double middle = std::sqrt(low * high);
      (arcs_under(middle) < size ? low : high) = middle;
    }
  }

  /// Of all the edges, and of those that are not forced.
  void count_reaches() {
    const Totals counts(context_, 2 * Reaches::kClasses);
    const auto class_of = [model = model_](const Edge& edge, const From& source, const To& target) {
      return Reaches::class_of(model.reach(source, parts(edge, source, target, true)));
    };
    const Pass pass{.name = "solving for the size", .strengths = true};
    if (forced_ == 0) {
      edges_.sample().for_each(
          pass,
          [&](const Edge& edge, const From& source, const To& target, u64* count) {
            ++count[class_of(edge, source, target)];
          },
          sources_.at_source(), targets_.at_target(), counts.adding());
    } else {
      const auto count_both = [&](const Edge& edge, const From& source, const To& target, u8 choice,
                                  u64* count) {
        const u32 number = class_of(edge, source, target);
        ++count[number];
        count[Reaches::kClasses + number] += u64{choice != kForced};
      };
      edges_.for_each(pass, count_both, sources_.at_source(), targets_.at_target(),
                      choices_.reading(), counts.adding());
    }
    const std::vector<u64> values = counts.values();
    reaches_.emplace(
        Reaches(std::span(values).first(Reaches::kClasses), static_cast<double>(info_.edges)),
        Reaches(std::span(values).last(Reaches::kClasses),
                static_cast<double>(info_.edges - forced_)));
  }

  void measure_spreads() {
    const auto reset = [](Vertex, End& end) { end.error = end.spread = 0; };
    for_each_nonzero_vertex(context_, reset, sources_.updating());
    if constexpr (kDirected)
      for_each_nonzero_vertex(
          context_,
          [](Vertex, Target& end) {
            end = {{end.unit, 0, 0}, 0, 0};
          },
          targets_.updating());
    const auto measure = [model = model_](const Edge& edge, From& source, To& target, u8 choice) {
      const Odds odds = model.odds(edge, source, target, choice);
      const float variance = odds.chance * (1 - odds.chance);
      source.error += odds.chance * odds.adds.source - odds.owed.source;
      target.error += odds.chance * odds.adds.target - odds.owed.target;
      source.spread += variance * odds.adds.source * odds.adds.source;
      target.spread += variance * odds.adds.target * odds.adds.target;
    };
    edges_.for_each({.name = "measuring spreads", .strengths = true}, measure,
                    sources_.update_at_source(), targets_.update_at_target(), choices_.reading());
  }

  EdgePasses edges_;
  Context& context_;
  const StoreInfo& info_;
  const Flows& flows_;
  Model model_;
  unsigned steps_ = 2;
  VertexArray<From> sources_;
  VertexArray<To> targets_;
  EdgeArray<u8> choices_;
  u64 forced_ = 0;  ///< The edges of a forest that was forced before the draw.
  std::optional<std::pair<Reaches, Reaches>> reaches_;
};

}  // namespace

std::unique_ptr<Steering> Steering::of(const EdgePasses& edges, const Flows& flows, u64 size,
                                       bool factors) {
  if (edges.graph().info().directed)
    return std::make_unique<Steerer<true>>(edges, flows, size, factors);
  return std::make_unique<Steerer<false>>(edges, flows, size, factors);
}

}  // namespace slim::balanced
