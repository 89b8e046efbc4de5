// Spectral sparsification. An edge's load is the lesser strength of its ends over its own strength,
// which without strengths is the lesser degree. It stays with probability q = min(1, Y / load) and
// gets the factor 1 / q, so the Laplacian is unbiased and vertices of low degree keep their edges.
// Both are rounded together, so that the factor has three digits.
//
// Two passes, and perhaps one more to solve Y for `keep`. With `connected=yes`, a spanning forest
// takes part of an exact size.
#include <algorithm>
#include <numbers>

#include "base/decimals.hpp"
#include "base/portable_math.hpp"
#include "schemes/loss.hpp"
#include "schemes/scheme_table.hpp"
#include "schemes/strength_scale.hpp"
#include "traverse/scratch_estimate.hpp"
#include "traverse/strength_sums.hpp"

namespace slim {
namespace {

class SpectralSampler {
 public:
  SpectralSampler(Context& context, const Store& input, const Arguments& arguments)
      : arguments_(arguments),
        info_(input.info()),
        edges_(context, input),
        sample_(is_solved_from_sample() ? edges_.sample() : edges_),
        sums_(scaled_sums()),
        stage_(stage_of(arguments)) {
    stage_.degrees = false;
  }

  Store sample() {
    const auto [threshold, weightless] =
        arguments_.has("keep") ? solve() : Chances{given_threshold(), 0};
    describe(stage_, threshold);
    if (threshold > 0) stage_.guarantees = {{Guarantee::Kind::unbiased_laplacian}};
    const auto judge = [scale = threshold * scale_, weightless = weightless](
                           Edge& edge, float at_source, float at_target) {
      const double lesser = std::min(at_source, at_target);
      const double limit = scale * std::abs(edge.strength());
      double drawn = edge.random() * lesser;
      if (std::abs(drawn - limit) < 0.01 * limit) [[unlikely]] {  // Only here can rounding matter.
        drawn = edge.random() * round_to_digits(std::max(1.0, lesser / limit), kDigits) * limit;
      }
      if (limit > 0 ? drawn >= limit : edge.random() >= weightless) edge.remove();
    };
    return edges_.rewrite(stage_, judge, sums_.out.at_source(), sums_.in.at_target());
  }

  /// Keeps the share `keep`, or as many edges as `p` keeps without the forest.
  Store sample_with_forest() {
    // The least threshold under which the edge would stay, given its random number.
    const auto least_threshold = [scale = scale_](const Edge& edge, float at_source,
                                                  float at_target) {
      return edge.random() * std::min(at_source, at_target) / (scale * std::abs(edge.strength()));
    };
    Quota quota{.connected = true, .exact_bridges = true};
    if (arguments_.has("keep")) {
      quota.edges = edges_to_keep(info_, arguments_);
    } else {
      const Totals staying(edges_.context(), 1);
      edges_.for_each(
          {.name = "counting the sample", .strengths = true},
          [&, threshold = given_threshold()](const Edge& edge, float a, float b, u64* count) {
            *count += u64{least_threshold(edge, a, b) < threshold};
          },
          sums_.out.at_source(), sums_.in.at_target(), staying.adding());
      quota.edges = staying.values()[0];
    }
    quota.on_cut = [&](double score, Stage& stage) {
      describe(stage, std::isnan(score) ? kGreatestLoad : std::clamp(-score, 0.0, kGreatestLoad));
      if (quota.edges >= info_.edges) stage.factors.clear();
    };
    return edges_.keep_best(
        stage_, quota,
        [&](const Edge& edge, float a, float b) { return -least_threshold(edge, a, b); },
        sums_.out.at_source(), sums_.in.at_target());
  }

  Store with_its_loss(const Store& result) {
    return with_strength_loss(edges_, sums_, scale_, result);
  }

 private:
  static constexpr int kDigits = 3;
  static constexpr double kGreatestLoad = 0x1p100;

  struct Chances {
    double threshold;
    double weightless;  ///< Of an edge of strength 0. Those make up the size that others cannot.
  };

  /// The vertices' strengths, scaled if they lie beyond a `float`.
  BothEnds<float> scaled_sums() {
    Context& context = edges_.context();
    const auto to_float = [this](double sum) { return static_cast<float>(sum * scale_); };
    if (!has_strengths(info_)) return degrees_of(edges_).map(context, to_float);
    const BothEnds<double> sums = strength_sums(edges_);
    if (const auto range = StrengthRange::of(context, sums); range.needs_scaling())
      scale_ = range.scale();
    return sums.map(context, to_float);
  }

  /// A sample gives the share to within about 0.001. Towards either end the share depends on rare
  /// edges, which a sample misses.
  [[nodiscard]] bool is_solved_from_sample() const {
    return !arguments_.flag("connected") && arguments_.has("keep") &&
           arguments_.real("keep") >= 0.1 && arguments_.real("keep") <= 0.9;
  }

  void describe(Stage& stage, double threshold) const {
    stage.facts = {{"threshold", threshold}};
    stage.factors = {{.kind = Factor::Kind::inverse_chance,
                      .scale = std::min(threshold * scale_, std::numeric_limits<double>::max()),
                      .source_values = sums_.out,
                      .target_values = sums_.in}};
    stage.factor_digits = kDigits;
  }

  [[nodiscard]] double given_threshold() const {
    const auto vertices = static_cast<double>(std::max<u64>(info_.vertices, 1));
    return arguments_.real("p") * (arguments_.text("base") == "log"
                                       ? portable_log(vertices) / std::numbers::ln2
                                       : static_cast<double>(info_.edges) / vertices);
  }

  /// The threshold under which the share `keep` stays in expectation.
  [[nodiscard]] Chances solve() const {
    // Loads are counted by the leading bits of their floats: exact for degrees up to 2,048, and
    // within 0.1% beyond. Counts, unlike sums of reals, do not depend on the order of the edges.
    constexpr u32 kDroppedBits = 13;
    constexpr u32 kOne = std::bit_cast<u32>(1.0F) >> kDroppedBits;
    constexpr u32 kClasses = 1 << 16;
    const auto load_of = [](u32 number) -> double {
      return std::bit_cast<float>((number + kOne) << kDroppedBits);
    };
    const Totals histogram(edges_.context(), kClasses);
    sample_.for_each(
        {.name = "solving for the size", .strengths = true},
        [scale = scale_](const Edge& edge, float at_source, float at_target, u64* counts) {
          if (edge.strength() == 0) return;
          const auto load = static_cast<float>(
              std::min(std::min(at_source, at_target) / (scale * std::abs(edge.strength())),
                       double{kGreatestLoad}));
          ++counts[std::clamp(std::bit_cast<u32>(load) >> kDroppedBits, u32{kOne},
                              kOne + kClasses - 1) -
                   kOne];
        },
        sums_.out.at_source(), sums_.in.at_target(), histogram.adding());
    const std::vector<u64> totals = histogram.values();
    const std::vector<double> counts(totals.begin(), totals.end());

    // Under a threshold Y, edges whose load is below Y all stay, and each other stays with
    // probability Y / load. So the expected size is linear in Y between one class of loads and the
    // next. Go through the classes until the solution lies inside one.
    const double share = arguments_.real("keep");
    const double wanted = share * static_cast<double>(sample_.graph().info().edges);
    std::vector<double> above(kClasses + 1);
    for (u32 i = kClasses; i-- > 0;) above[i] = above[i + 1] + counts[i] / load_of(i);
    double below = 0;
    u32 number = 0;
    for (; above[number] > 0; below += counts[number++]) {
      const double threshold = (wanted - below) / above[number];
      if (threshold < load_of(number) && share < 1) return {threshold, 0};
    }
    const double weightless = static_cast<double>(sample_.graph().info().edges) - below;
    return {2 * load_of(number), weightless > 0 ? (wanted - below) / weightless : 0};
  }

  const Arguments& arguments_;
  const StoreInfo& info_;
  EdgePasses edges_;
  EdgePasses sample_;
  double scale_ = 1;
  BothEnds<float> sums_;
  Stage stage_;
};

}  // namespace

SchemeEntry spectral_scheme() {
  return {"spectral",
          "an edge stays with probability Y / min(deg u, deg v) and is reweighted to match",
          "unbiased Laplacian",
          {keep_parameter(), Parameter::real("p", 0, 1e9, "instead of keep: Y is p times the base"),
           Parameter::choice("base", {"log", "average"}, "log2 n, or m / n"),
           connected_parameter(false)},
          [](const Arguments& arguments) {
            arguments.require_one_of({"keep", "p"});
          },
          [](Context& context, const Store& input, const Arguments& arguments) {
            SpectralSampler sampler(context, input, arguments);
            return sampler.with_its_loss(arguments.flag("connected") ? sampler.sample_with_forest()
                                                                     : sampler.sample());
          },
          [](const Arguments& arguments) { return !arguments.flag("connected"); },
          [](const StoreInfo&, const Arguments& arguments, unsigned) {
            // Degrees and their floats; then the result's rule and its strengths, for the loss.
            return Needs{kSizeOf<u32, float, float, double> +
                         (arguments.flag("connected") ? kSizeOf<ForestVertex> : 0)};
          }};
}

}  // namespace slim
