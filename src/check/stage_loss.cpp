#include "check/stage_loss.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/text.hpp"
#include "check/grades.hpp"
#include "schemes/loss.hpp"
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

}  // namespace

std::string describe_loss(const StageRecord& stage) {
  std::vector<std::string> parts;
  if (const auto error = fact_of(stage, kStrengthErrorFact)) {
    parts.push_back(
        fmt::format("strengths are off by {:.1f}% on average and {:.1f}% in total", 100 * *error,
                    100 * std::abs(fact_of(stage, kStrengthRatioFact).value_or(1) - 1)));
  }
  parts.push_back(describe_isolated(stage));
  std::erase(parts, "");
  return join(parts, "; ");
}

std::string why_poor(const StageRecord& stage) {
  std::vector<std::string> causes;
  const auto error = fact_of(stage, kStrengthErrorFact);
  if (error && grade_of("strengths.mean_error", *error) == Grade::poor)
    causes.push_back(fmt::format("strengths are off by {:.0f}% on average", 100 * *error));
  const double total_error = std::abs(fact_of(stage, kStrengthRatioFact).value_or(1) - 1);
  if (causes.empty() && grade_of("strengths.mean_error", total_error) == Grade::poor)
    causes.push_back(fmt::format("the total strength is off by {:.0f}%", 100 * total_error));
  const double linked =
      static_cast<double>(stage.vertices_before) - fact_of(stage, kIsolatedBeforeFact).value_or(0);
  if (newly_isolated(stage) > kMostIsolated * linked) causes.push_back(describe_isolated(stage));
  return join(causes, ", and ");
}

void notice_poor_stages(Context& context, const StoreInfo& input, const StoreInfo& result) {
  for (size_t i = input.history.size(); i < result.history.size(); ++i) {
    const std::string cause = why_poor(result.history[i]);
    if (cause.empty()) continue;
    warn(context, fmt::format("the result of {} is poor: {}. Keep more edges, or merge vertices "
                              "with --scheme coarsen; check says what else is lost",
                              result.history[i].scheme, cause));
  }
}

}  // namespace slim
