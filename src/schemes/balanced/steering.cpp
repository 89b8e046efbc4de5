#include "schemes/balanced/steering.hpp"

#include <algorithm>

#include "schemes/balanced/importance.hpp"
#include "schemes/balanced/model.hpp"

namespace slim::balanced {
namespace {

/// A vertex's total is capped at this, so a heavy one's edges have chances that grow with their
/// strengths. Without that, a sample too small to give each vertex an edge could miss the few edges
/// that make up most of the total. With a few edges for each vertex, hardly any is so heavy.
float cap_on_totals(const Flows& flows, u64 size) {
  const auto vertices = static_cast<double>(std::max<u64>(flows.active_vertices, 1));
  const double each = std::max(static_cast<double>(size) / vertices, 1.);
  return static_cast<float>(
      std::min(8 * flows.total / vertices * (each * each) * (each * each), 0x1p100));
}

template <bool kDirected>
class Steerer final : public Steering {
  using From = typename Model<kDirected>::From;
  using To = typename Model<kDirected>::To;

 public:
  Steerer(const EdgePasses& edges, const Flows& flows, u64 size, bool factors)
      : edges_(edges),
        context_(edges.context()),
        info_(edges.graph().info()),
        flows_(flows),
        model_{factors, flows.scale},
        size_(size),
        cap_(factors ? cap_on_totals(flows, size) : HUGE_VALF),
        sources_(context_, info_.vertices),
        targets_(make_targets()),
        choices_(context_, edges.graph()) {
    const unsigned steps = factors ? kClassSteps : 8;
    const auto set_unit = [steps](float most) {
      return [=](Vertex, float total, End& end) {
        end.unit = total > 0 ? 1 / quantise(std::min(total, most), steps) : 0;
      };
    };
    for_each_nonzero_vertex(context_, set_unit(cap_), flows.totals.out.reading(),
                            sources_.updating());
    if constexpr (kDirected) {
      for_each_nonzero_vertex(context_, set_unit(HUGE_VALF), flows.totals.in.reading(),
                              targets_.updating());
      for_each_nonzero_vertex(
          context_,
          [](Vertex, float gain, Source& source) {
            source.gain = gain;
            source.chance = quantise(gain, kGainSteps);
          },
          flows.gains->reading(), sources_.updating());
      if (!factors) allot_arcs(static_cast<double>(size));
    }
  }

  u64 force_shortest_forest() override {
    return forced_ = edges_.connect({.name = "finding a forest", .weights = true}, choices_,
                                    [](const Edge& edge) { return -edge.weight(); });
  }

  u64 force_drawn_forest() override {
    const auto score = [model = model_](const Edge& edge, const From& source, const To& target,
                                        u8 choice) {
      const float worth = model.worth(edge, source, target, choice != kDropped);
      return choice != kDropped ? worth : -1 / worth;
    };
    const EdgeArray<u8> drawn = std::exchange(choices_, {context_, edges_.graph()});
    histograms_.reset();
    return forced_ =
               edges_.connect({.name = "finding a forest", .strengths = true}, choices_, score,
                              sources_.at_source(), targets_.at_target(), drawn.reading());
  }

  u64 draw(double size) override {
    if (!histograms_) build_histograms();
    if (forced_ == 0) choices_ = EdgeArray<u8>(context_, edges_.graph());
    model_.threshold = histograms_->first.solve(size);
    model_.free_threshold = forced_ > 0
                                ? histograms_->second.solve(size - static_cast<double>(forced_))
                                : model_.threshold;
    const Survey survey = measure_variances();
    model_.correlation = survey.repeats ? 0.9F : 0;
    // The error of a sampled histogram is too small to change the variances, but would spoil the
    // size of the draw.
    if (forced_ == 0 && edges_.sample().graph().info().edges != info_.edges) {
      size += size - survey.size;
      model_.threshold = model_.free_threshold = histograms_->first.solve(size);
    }
    const Totals drawn(context_, 1);
    const auto decide = [model = model_](const Edge& edge, From& source, To& target, u8& choice,
                                         u64* count) {
      choice = model.decide(edge, source, target, choice);
      *count += u64{choice != kDropped};
    };
    edges_.for_each({.name = "sampling", .strengths = true}, decide, sources_.update_at_source(),
                    targets_.update_at_target(), choices_.updating(), drawn.adding());
    chosen_ = drawn.values()[0];
    threshold_ = histograms_->first.solve(size * static_cast<double>(size_) /
                                          static_cast<double>(std::max<u64>(chosen_, 1)));
    return chosen_;
  }

  u64 reconnect() override {
    const auto score = [model = model_](const Edge& edge, const From& source, const To& target) {
      return model.worth(edge, source, target, false);
    };
    const u64 added = edges_.connect({.name = "reconnecting", .strengths = true}, choices_, score,
                                     sources_.at_source(), targets_.at_target());
    chosen_ += added;
    return added;
  }

  EdgeArray<u8> settle() override {
    while (chosen_ != size_) correct_size();
    return choices_;
  }

  [[nodiscard]] Factor factor() const override {
    // Without strengths, a vertex whose degree is at most the threshold keeps all its edges,
    // whatever that degree. So all such vertices are stored as one class, 0.
    const float floor = has_strengths(info_) ? 0 : model_.free_threshold;
    const auto classes = [&](const VertexArray<float>& totals, float least, float most) {
      return map_array(context_, totals, [=](float total) {
        const float rounded = quantise(std::min(total, most), kClassSteps);
        return rounded > least ? rounded : 0;
      });
    };
    Factor factor{.kind = Factor::Kind::inverse_parts,
                  .scale = threshold_ * flows_.scale,
                  .source_values = classes(flows_.totals.out, floor, cap_)};
    if constexpr (kDirected) factor.target_values = classes(flows_.totals.in, 0, HUGE_VALF);
    return factor;
  }

  [[nodiscard]] double threshold() const override { return threshold_; }

  [[nodiscard]] double mean_square_error() const override {
    return for_each_nonzero_vertex(
               context_, [](Vertex, const To& end) { return double{end.error} * end.error; },
               targets_.reading()) /
           static_cast<double>(std::max<u64>(flows_.active_vertices, 1));
  }

 private:
  /// Adds the edges that are lacking, or drops the surplus. In a large graph they are picked from a
  /// random share of the edges, which now and then holds too few.
  void correct_size() {
    constexpr double kLeastPool = 1 << 18;
    const bool drops = chosen_ > size_;
    const u64 count = drops ? chosen_ - size_ : size_ - chosen_;
    const auto open = static_cast<double>(drops ? chosen_ - forced_ : info_.edges - chosen_);
    const double share = std::max(kLeastPool, 4 * static_cast<double>(count)) / open;
    const auto limit = static_cast<u64>(std::min(share, 1.) * 0x1p32);
    const u64 salt = stage_random(context_, edges_.graph()).fork(++changes_).bits(0);
    const auto score = [=, model = model_](const Edge& edge, const From& source, const To& target,
                                           u8 choice) {
      if (Random::mix(edge_key(edge.source(), edge.target()) + salt) >> 32 >= limit ||
          choice == kForced || drops == (choice == kDropped)) [[likely]]
        return 0.F;
      const float worth = model.worth(edge, source, target, drops);
      return drops ? 1 / worth : worth;
    };
    const u64 changed = edges_.mark_best(
        {.name = "making up the size", .strengths = true}, choices_, drops ? kDropped : kDrawn,
        count, score, sources_.at_source(), targets_.at_target(), choices_.reading());
    chosen_ = drops ? chosen_ - changed : chosen_ + changed;
  }

  VertexArray<To> make_targets() {
    if constexpr (kDirected) {
      return {context_, info_.vertices};
    } else {
      return sources_;
    }
  }

  /// Without factors, an arc carries what its source sends over the arcs that it keeps. So a source
  /// keeps the more arcs the more it sends, and at least one if the size allows.
  void allot_arcs(double size) {
    const VertexArray<u32> degrees = edges_.out_degrees();
    const auto senders = static_cast<double>(for_each_nonzero_vertex(
        context_, [](Vertex, u32 arcs) { return u64{arcs > 0}; }, degrees.reading()));
    const double least = std::clamp(size / senders - 1, 0., 1.);
    const auto arcs_under = [&](double scale) {
      return for_each_nonzero_vertex(
          context_,
          [=](Vertex, u32 arcs, float out, Source& source) {
            if (arcs == 0) return 0.;
            const double sent = double{source.gain} * out;
            double quota = scale * std::sqrt(sent * std::sqrt(sent * arcs));
            // A whole number of arcs can be met exactly.
            if (quota > 1) quota = std::floor(quota + 0.5);
            source.chance = static_cast<float>(std::clamp(quota / arcs, least / arcs, 1.));
            return double{source.chance} * arcs;
          },
          degrees.reading(), flows_.totals.out.reading(), sources_.updating());
    };
    for (double low = 0x1p-30, high = 0x1p20; high > 1.001 * low;) {
      const double middle = std::sqrt(low * high);
      if (arcs_under(middle) < size) {
        low = middle;
      } else {
        high = middle;
      }
    }
  }

  /// One histogram of all the edges, and one of those that are not forced.
  void build_histograms() {
    const Totals counts(context_, 2 * ImportanceHistogram::kClasses);
    const auto class_of = [model = model_](const Edge& edge, const From& source, const To& target) {
      return ImportanceHistogram::class_of(model.importance(edge, source, target));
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
        count[ImportanceHistogram::kClasses + number] += u64{choice != kForced};
      };
      edges_.for_each(pass, count_both, sources_.at_source(), targets_.at_target(),
                      choices_.reading(), counts.adding());
    }
    const std::vector<u64> values = counts.values();
    histograms_.emplace(ImportanceHistogram(std::span(values).first(ImportanceHistogram::kClasses),
                                            static_cast<double>(info_.edges)),
                        ImportanceHistogram(std::span(values).last(ImportanceHistogram::kClasses),
                                            static_cast<double>(info_.edges - forced_)));
  }

  struct Survey {
    double size;  ///< The edges that a draw will keep, in expectation.
    /// Most arcs repeat a target of the last few rows, as in a web graph. The draws of repeated
    /// targets are then correlated, so that the rows stay compressible.
    bool repeats;
  };

  Survey measure_variances() {
    for_each_nonzero_vertex(
        context_, [](Vertex, End& end) { end.error = end.variance = 0; }, sources_.updating());
    if constexpr (kDirected) {
      for_each_nonzero_vertex(
          context_,
          [](Vertex, Target& end) {
            end = {{0, end.unit, 0}, 0, 0};
          },
          targets_.updating());
    }
    constexpr float kWholeEdge = 0x1p24F;  // The chances are added up in fixed point.
    const Totals totals(context_, 2);
    const auto measure = [model = model_](const Edge& edge, From& source, To& target, u8 choice,
                                          u64* sums) {
      const Expected expected = model.expect(edge, source, target, choice);
      sums[0] += static_cast<u64>(static_cast<i64>(expected.chance * kWholeEdge));
      if (expected.repeats) ++sums[1];
    };
    edges_.for_each({.name = "measuring spreads", .strengths = true}, measure,
                    sources_.update_at_source(), targets_.update_at_target(), choices_.reading(),
                    totals.adding());
    const std::vector<u64> sums = totals.values();
    return {static_cast<double>(sums[0]) / kWholeEdge,
            model_.factors && info_.weights == WeightKind::none && 2 * sums[1] > info_.edges};
  }

  EdgePasses edges_;
  Context& context_;
  const StoreInfo& info_;
  const Flows& flows_;
  Model<kDirected> model_;
  u64 size_;
  float cap_;
  float threshold_ = 1;
  u64 chosen_ = 0;  ///< The edges chosen so far.
  u64 changes_ = 0;
  VertexArray<From> sources_;
  VertexArray<To> targets_;
  EdgeArray<u8> choices_;
  u64 forced_ = 0;  ///< The edges of a forest that was forced before the draw.
  std::optional<std::pair<ImportanceHistogram, ImportanceHistogram>> histograms_;
};

}  // namespace

std::unique_ptr<Steering> Steering::of(const EdgePasses& edges, const Flows& flows, u64 size,
                                       bool factors) {
  if (edges.graph().info().directed)
    return std::make_unique<Steerer<true>>(edges, flows, size, factors);
  return std::make_unique<Steerer<false>>(edges, flows, size, factors);
}

}  // namespace slim::balanced
