#include "check/stage_loss.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "algorithms/estimates/stage_effects.hpp"
#include "base/text.hpp"
#include "check/grades.hpp"
#include "schemes/loss.hpp"
#include "schemes/miniature/facts.hpp"
#include "system/progress.hpp"

namespace slim {
namespace {

std::optional<double> fact_of(const StageRecord& stage, const std::string& name) {
  const auto found = stage.facts.find(name);
  return found != stage.facts.end() ? std::optional(found->second) : std::nullopt;
}

std::string of_all_vertices(const StageRecord& stage, double count) {
  return fmt::format("{} of the {} vertices",
                     format_count(static_cast<u64>(std::clamp(count, 0., 0x1p62))),
                     format_count(stage.vertices_before));
}

/// Unset if the stage did not count those that were isolated before it.
std::optional<double> newly_isolated(const StageRecord& stage) {
  const auto before = fact_of(stage, kIsolatedBeforeFact);
  const auto after = fact_of(stage, kIsolatedFact);
  return before && after ? std::optional(*after - *before) : std::nullopt;
}

std::string describe_isolated(const StageRecord& stage) {
  const auto isolated = fact_of(stage, kIsolatedFact);
  if (!isolated) return {};
  const auto newly = newly_isolated(stage);
  if (newly.value_or(*isolated) <= 0) return "no vertex lost all its edges";
  return newly ? of_all_vertices(stage, *newly) + " lost all their edges"
               : of_all_vertices(stage, *isolated) + " are left without edges";
}

std::string describe_likeness(const StageRecord& stage, double mean) {
  return fmt::format("likeness.mean is {}{:.3f}",
                     fact_of(stage, kLikenessEstimatedFact) == 1 ? "about " : "", mean);
}

std::string describe_miniature(const StageRecord& stage) {
  const auto mean = fact_of(stage, kLikenessFact);
  const auto candidates = fact_of(stage, kCandidatesFact);
  if (!mean || !candidates) return {};
  return fmt::format("this is {}; the method {} drew it{}; {}, which is {}", kMiniatureCaveat,
                     parameter_of(stage, "method"),
                     *candidates > 1 ? fmt::format(", the best of {} candidates", *candidates) : "",
                     describe_likeness(stage, *mean), to_string(grade_of("likeness.mean", *mean)));
}

/// Empty unless one of the stages drew a part whose likeness is poor.
std::string why_unlike(std::span<const StageRecord> stages) {
  for (const StageRecord& stage : stages) {
    const double mean = fact_of(stage, kLikenessFact).value_or(0);
    if (grade_of("likeness.mean", mean) == Grade::poor)
      return "it does not look like the whole graph, as " + describe_likeness(stage, mean);
  }
  return {};
}

}  // namespace

std::string describe_loss(const StageRecord& stage) {
  std::vector<std::string> parts;
  if (const auto error = fact_of(stage, kStrengthErrorFact)) {
    parts.push_back(
        fmt::format("strengths are off by {:.1f}% on average and {:.1f}% in total", 100 * *error,
                    100 * std::abs(fact_of(stage, kStrengthRatioFact).value_or(1) - 1)));
  }
  if (const auto error = fact_of(stage, kFlowErrorFact))
    parts.push_back(fmt::format("flows in by {:.1f}%", 100 * *error));
  parts.push_back(describe_isolated(stage));
  parts.push_back(describe_miniature(stage));
  std::erase(parts, "");
  return join(parts, "; ");
}

std::string why_poor(std::span<const StageRecord> stages) {
  // The stages' errors are independent, so their squares add up.
  const auto combined = [&](const std::string& name, double none) {
    double squares = 0;
    for (const StageRecord& stage : stages)
      squares += std::pow(fact_of(stage, name).value_or(none) - none, 2);
    return std::sqrt(squares);
  };
  std::vector<std::string> causes;
  for (const auto& [error, words] :
       {std::pair(combined(kStrengthErrorFact, 0), "strengths are off by {:.0f}% on average"),
        std::pair(combined(kFlowErrorFact, 0), "the flows in are off by {:.0f}% on average"),
        std::pair(combined(kStrengthRatioFact, 1), "the total strength is off by {:.0f}%")}) {
    if (causes.empty() && grade_of("strengths.mean_error", error) == Grade::poor)
      causes.push_back(fmt::format(fmt::runtime(words), 100 * error));
  }
  double isolated = 0;
  for (const StageRecord& stage : stages) isolated += newly_isolated(stage).value_or(0);
  if (isolated > 0 &&
      isolated > kMostIsolated * (static_cast<double>(stages[0].vertices_before) -
                                  fact_of(stages[0], kIsolatedBeforeFact).value_or(0)))
    causes.push_back(of_all_vertices(stages[0], isolated) + " lost all their edges");
  causes.push_back(why_unlike(stages));
  std::erase(causes, "");
  return join(causes, ", and ");
}

bool warn_if_poor(Context& context, const StoreInfo& input, const StoreInfo& result) {
  const auto stages = std::span(result.history).subspan(input.history.size());
  const std::string cause =
      result.edges == 0 && input.edges > 0 ? "it has no edges" : why_poor(stages);
  if (cause.empty()) return false;
  warn(context, fmt::format("the result is poor: {}. {}; check says what else is lost", cause,
                            result.vertices == input.vertices
                                ? "Keep more edges, or merge vertices with --scheme coarsen"
                                : "Keep more of the graph, or try another --seed"));
  return true;
}

}  // namespace slim
