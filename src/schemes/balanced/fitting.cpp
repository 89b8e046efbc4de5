// Sinkhorn's scaling, stopped early and rounded coarsely, since each step of the scales costs
// bytes.
#include "schemes/balanced/fitting.hpp"

#include <algorithm>

namespace slim::balanced {
namespace {

/// A vertex's factor, and the strength or flow that it has under the factors so far.
struct Fit {
  float scale;
  float sum;
};

VertexArray<Fit> start_fit(Context& context, const VertexArray<float>& totals) {
  VertexArray<Fit> fits(context, totals.size());
  for_each_nonzero_vertex(
      context, [](Vertex, float total, Fit& fit) { fit.scale = total > 0 ? 1 : 0; },
      totals.reading(), fits.updating());
  return fits;
}

/// Multiplies each scale by what its vertex lacks, or by the root of that.
void rescale(Context& context, const VertexArray<Fit>& fits, const VertexArray<float>& totals,
             bool halfway) {
  const auto step = [halfway](Vertex, float total, Fit& fit) {
    const float sum = std::exchange(fit.sum, 0.F);
    if (!(sum > 0 && std::isfinite(sum))) return;
    fit.scale =
        std::clamp(fit.scale * (halfway ? std::sqrt(total / sum) : total / sum), 0x1p-20F, 0x1p20F);
  };
  for_each_nonzero_vertex(context, step, totals.reading(), fits.updating());
}

/// The scales as they are stored. One other than 1 costs some ten bits, so a vertex gets it only if
/// the harm that it mends is `price` times the mean.
VertexArray<float> rounded(Context& context, const VertexArray<Fit>& fits,
                           const VertexArray<float>& totals, double price) {
  struct Harms {
    double sum;
    double count;
    void operator+=(const Harms& more) { sum += more.sum, count += more.count; }
  };
  const auto harm = [](double total, double scale) {
    return total > 0 ? total * (scale - 1) * (scale - 1) / scale : 0;
  };
  const Harms all = for_each_nonzero_vertex(
      context,
      [=](Vertex, float total, const Fit& fit) {
        return Harms{harm(total, fit.scale), total > 0 ? 1. : 0.};
      },
      totals.reading(), fits.reading());
  // A vertex without edges needs no scale. It gets the 1 that most have, unless most are like it.
  const bool dense = all.count > static_cast<double>(fits.size()) / 8;
  VertexArray<float> scales(context, fits.size());
  const auto round = [=, least = price * all.sum / std::max(all.count, 1.)](
                         Vertex, float total, const Fit& fit, float& scale) {
    if (total == 0 && !dense) return;
    const bool far_off = fit.scale > 1.1F || fit.scale < 0.9F;
    scale = harm(total, fit.scale) <= least ? 1 : in_steps(fit.scale, far_off ? 8 : 32);
  };
  dense ? for_each_vertex(context, round, totals.reading(), fits.reading(), scales.updating())
        : for_each_nonzero_vertex(context, round, totals.reading(), fits.reading(),
                                  scales.updating());
  return scales;
}

}  // namespace

Factor fit_scales(Context& context, const Store& kept, const Flows& flows) {
  constexpr int kRounds = 3;
  const EdgePasses edges(context, kept, EdgePasses::Expect::many);
  // The more edges a vertex has, the less its bits add to the store.
  const double price =
      12 * static_cast<double>(flows.active_vertices) / static_cast<double>(kept.info().edges);
  const Pass pass{.name = "fitting factors", .strengths = true};
  const auto strength = [](const Edge& edge, const Fit& source, const Fit& target) {
    return static_cast<float>(std::min(std::abs(edge.strength()), 0x1p80)) * source.scale *
           target.scale;
  };
  const VertexArray<Fit> sources = start_fit(context, flows.totals.out);
  if (!flows.gains) {
    const auto add = [=](const Edge& edge, Fit& source, Fit& target) {
      const float amount = strength(edge, source, target);
      source.sum += amount;
      target.sum += amount;
    };
    for (int round = 0; round < kRounds; ++round) {
      edges.for_each(pass, add, sources.update_at_source(), sources.update_at_target());
      rescale(context, sources, flows.totals.out, true);  // Both ends move at once.
    }
    return {.kind = Factor::Kind::product,
            .source_values = rounded(context, sources, flows.totals.out, price)};
  }

  // The strengths out and the flows in take turns.
  const VertexArray<Fit> targets = start_fit(context, flows.totals.in);
  for (int round = 0;; ++round) {
    edges.for_each(
        pass,
        [=](const Edge& edge, Fit& source, const Fit& target) {
          source.sum += strength(edge, source, target);
        },
        sources.update_at_source(), targets.at_target());
    rescale(context, sources, flows.totals.out, false);
    if (round == kRounds) break;
    edges.for_each(
        pass,
        [=](const Edge& edge, const Fit& source, float gain, Fit& target) {
          target.sum += gain * strength(edge, source, target);
        },
        sources.at_source(), flows.gains->at_source(), targets.update_at_target());
    rescale(context, targets, flows.totals.in, false);
  }
  return {.kind = Factor::Kind::product,
          .source_values = rounded(context, sources, flows.totals.out, price / 4),
          .target_values = rounded(context, targets, flows.totals.in, price)};
}

}  // namespace slim::balanced
