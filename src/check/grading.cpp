#include "check/grading.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "algorithms/estimates/stage_effects.hpp"
#include "base/text.hpp"
#include "check/grades.hpp"
#include "schemes/miniature/facts.hpp"

namespace slim {
namespace {

using MetricNames = std::vector<std::string>;

const Comparison* comparison_for(const CheckResult& result, const std::string& metric) {
  const auto found = std::ranges::find(result.comparisons, metric.substr(0, metric.find('.')),
                                       &Comparison::algorithm);
  return found != result.comparisons.end() ? &*found : nullptr;
}

/// A scheme may keep what arrives at a vertex as its in-strength or, as `balanced` does, as its
/// flow. Either will do.
std::string better_arrival_metric(const CheckResult& result) {
  const auto in = result.value("strengths.in_mean_error");
  const auto flow = result.value("strengths.flow_mean_error");
  return in && flow && *in < *flow ? "strengths.in_mean_error" : "strengths.flow_mean_error";
}

/// The metrics of a task, the most telling first, less those that the stages change by design.
MetricNames graded_metrics(std::optional<Task> task, const CheckResult& result,
                           const Changes& changes) {
  // With fewer vertices PageRank is normalised differently, so only the top can be compared.
  const bool fewer = changes.removed_vertices || changes.merged_vertices;
  const std::string ranks = fewer ? "pagerank.top_overlap" : "pagerank.kl";
  if (!task) {
    MetricNames names{ranks};
    if (!changes.removed_vertices) names.emplace_back("components.disconnected_pairs");
    if (fewer || !changes.restores_strengths) return names;
    names.emplace_back("strengths.mean_error");
    if (result.original.directed) names.push_back(better_arrival_metric(result));
    return names;
  }
  switch (*task) {
    case Task::ranking:
      // The members of a group share one rank, so the top around a source cannot stay.
      if (changes.merged_vertices) return {ranks};
      return {ranks, fewer ? "ppr.top_overlap" : "ppr.distance"};
    case Task::testing:
      return {"likeness.mean"};
    case Task::communities:
    case Task::drawing:
      return {"communities.modularity_ratio"};
    case Task::learning:
      return {comparison_for(result, "labels") != nullptr ? "labels.ratio" : "propagation.error"};
    case Task::distances:
      if (changes.removed_vertices) return {"sssp.mean_stretch"};
      return {"sssp.mean_stretch", "sssp.unreachable_pairs"};
    case Task::cuts:
      if (changes.merged_vertices) return {"communities.cut_error"};
      return {"laplacian.mean_error", "communities.cut_error"};
  }
  return {};
}

/// For a check that ran none of its task's algorithms, because it was given others.
MetricNames metrics_of_any_task(const CheckResult& result, const Changes& changes) {
  MetricNames names = graded_metrics(std::nullopt, result, changes);
  const bool has_factors = changes.restores_strengths || changes.merged_vertices;
  for (const std::string& name : task_names()) {
    if (task_named(name) == Task::cuts && !has_factors) continue;
    std::ranges::copy(graded_metrics(task_named(name), result, changes), std::back_inserter(names));
  }
  names.emplace_back("bfs.mean_stretch");
  if (!changes.removed_vertices) names.emplace_back("bfs.unreachable_pairs");
  std::erase_if(names, [&](auto& name) { return comparison_for(result, name) == nullptr; });
  return names;
}

/// The options that ask for a graph that is good by all of `metrics`.
std::string requirements_on(const MetricNames& metrics) {
  std::string options;
  for (const std::string& metric : metrics) {
    if (metric == "labels.ratio") options += " --labels FILE";
    const std::string option =
        fmt::format(" --require '{}'", requirement_for_good(metric == "strengths.in_mean_error"
                                                                ? "strengths.flow_mean_error"
                                                                : metric));
    if (options.find(option) == std::string::npos) options += option;
  }
  return options;
}

/// The command that searches for the smallest good graph. That graph may have factors and all the
/// vertices, whatever this one has.
std::string search_command(const CheckResult& result, bool other_metrics) {
  const Changes changes{.restores_strengths = true};
  if (other_metrics) {
    return "slim-stream sweep ORIGINAL -o OUT.slim" +
           requirements_on(metrics_of_any_task(result, changes));
  }
  std::string command = "slim-stream compress ORIGINAL -o OUT.slim";
  // The scheme for learning changes the features on purpose, and the default one keeps them.
  if (result.task && result.graded_by != "propagation.error")
    command += fmt::format(" --for {}", to_string(*result.task));
  MetricNames metrics = graded_metrics(result.task, result, changes);
  std::erase(metrics, "components.disconnected_pairs");  // The default scheme keeps the components.
  return command + requirements_on(metrics);
}

constexpr std::string_view kCheckItsOwnInput =
    "It was made from another graph, or from this one read with other options. Check it against "
    "the graph that it was made from, or compress this one.";

std::string advice_on_loss(const CheckResult& result, const Changes& changes, bool other_metrics) {
  if (changes.other_input) return std::string(kCheckItsOwnInput);
  const std::string command = search_command(result, other_metrics);
  if (result.graded_by == "propagation.error") {
    return "That need not cost a classifier accuracy; --labels FILE grades it by that. For the "
           "smallest graph that keeps the features too, try:\n" +
           command;
  }
  return fmt::format("{}For the smallest graph that is good, try:\n{}",
                     result.task ? "" : "With --for TASK it is graded for one task. ", command);
}

/// Grades a result that is poor whatever its metrics say, and returns whether it is one.
bool grade_faults(CheckResult& result, const Changes& changes) {
  const auto broken = std::ranges::find(result.guarantees, GuaranteeResult::Verdict::broken,
                                        &GuaranteeResult::verdict);
  if (changes.foreign_edges > 0 && !changes.may_add_edges) {
    result.graded_by = "foreign_edges";
    result.grade_reason = fmt::format("the original lacks {} of its edges (foreign_edges)",
                                      format_count(changes.foreign_edges));
    result.advice =
        "Give the original first, with the same ids and direction in both. If this is an export of "
        "coarsen, collapse, shortcuts or summary, which add edges, check the store instead.";
  } else if (broken != result.guarantees.end()) {
    result.graded_by = "guarantees";
    result.grade_reason =
        fmt::format("the guarantee of {} is broken", to_string(broken->guarantee.kind));
    result.advice =
        "A stage in its history does not keep its promise. Use another scheme, or mend the kernel "
        "if it is your own.";
  } else {
    return false;
  }
  result.grade = Grade::poor;
  if (changes.other_input) result.advice = kCheckItsOwnInput;
  return true;
}

/// Grades by the worst of the metrics that were measured, if any was.
void grade_metrics(CheckResult& result, const MetricNames& metrics) {
  std::pair<Grade, double> worst;
  for (const std::string& metric : metrics) {
    const auto value = result.value(metric);
    if (!value) continue;
    const std::pair found(grade_of(metric, *value), relative_loss(metric, *value));
    if (result.grade && found <= worst) continue;
    worst = found;
    result.grade = found.first;
    result.graded_by = metric;
    result.grade_reason = describe_against_bounds(metric, *value);
  }
}

}  // namespace

std::optional<Task> task_in_history(const StoreInfo& graph) {
  std::string name;
  for (const StageRecord& stage : graph.history) {
    if (is_miniature(stage)) name = to_string(Task::testing);
    if (gives_guarantee(stage, Guarantee::Kind::distances)) name = to_string(Task::distances);
    if (!stage.task.empty()) name = stage.task;
  }
  if (std::ranges::count(task_names(), name) == 0) return std::nullopt;
  return task_named(name);
}

void set_grade(CheckResult& result, const Changes& changes) {
  if (grade_faults(result, changes)) return;
  MetricNames metrics = graded_metrics(result.task, result, changes);
  const bool other_metrics = std::ranges::all_of(
      metrics, [&](auto& metric) { return comparison_for(result, metric) == nullptr; });
  if (other_metrics) metrics = metrics_of_any_task(result, changes);
  grade_metrics(result, metrics);
  if (result.grade && result.task && !other_metrics)
    result.grade_reason = fmt::format("for {}, {}", to_string(*result.task), result.grade_reason);
  if (result.grade == Grade::poor) {
    result.advice = advice_on_loss(result, changes, other_metrics);
    return;
  }
  // The other metrics can show that a result is poor, but not that it is good.
  const Comparison* first = metrics.empty() ? nullptr : comparison_for(result, metrics[0]);
  if (first != nullptr && !first->skipped.empty()) {
    result.grade.reset();
    result.graded_by.clear();
    result.grade_reason = fmt::format("{} was not measured", metrics[0]);
    result.advice = fmt::format("{} was skipped: {}.", first->algorithm, first->skipped);
  } else if (!result.grade) {
    result.grade_reason = "no metric that counts towards a grade was measured";
    result.advice = "Leave out --algorithms, or add --for TASK.";
  } else {
    std::erase_if(metrics, [&](auto& metric) { return result.value(metric).has_value(); });
    if (!metrics.empty()) result.grade_reason += ". Not measured: " + join(metrics, ", ");
  }
}

}  // namespace slim
