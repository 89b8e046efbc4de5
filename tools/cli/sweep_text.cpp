#include "cli/sweep_text.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "check/sweep/sweep.hpp"
#include "cli/check_text.hpp"
#include "cli/describe.hpp"

namespace slim::cli {
namespace {

using Grid = std::vector<std::vector<std::string>>;

/// A metric on which the schemes tie at every size gives no advice.
std::string best_schemes(const SweepResult& result, bool all_metrics) {
  std::vector<SweepMetric> metrics = result.metrics();
  std::erase_if(metrics, [&](const SweepMetric& metric) {
    const auto has_winner = [&](double keep) { return result.best(metric, keep).size() == 1; };
    return all_metrics ? result.describe_best(metric).empty()
                       : !metric.headline || std::ranges::none_of(result.keeps, has_winner);
  });
  size_t width = 0;
  for (const SweepMetric& metric : metrics) width = std::max(width, metric.name.size());
  std::string text;
  for (const SweepMetric& metric : metrics)
    text += wrapped(result.describe_best(metric), fmt::format("  {:{}}  ", metric.name, width));
  return text.empty() ? "" : "\nBest scheme for each metric\n" + text;
}

Grid grid_of(const SweepResult& result, bool all_metrics) {
  std::vector<SweepMetric> metrics = result.metrics();
  std::erase_if(metrics,
                [&](const SweepMetric& metric) { return !all_metrics && !metric.headline; });
  const bool timed_rounds = std::ranges::any_of(
      result.points, [](auto& point) { return point.check.round_speed_up().has_value(); });
  Grid rows{{"", "", "", ""}, {"scheme", "keep", "edges", "bytes"}};
  const auto add_head = [&](const std::string& above, const std::string& below) {
    rows[0].push_back(above);
    rows[1].push_back(below);
  };
  for (const SweepMetric& metric : metrics) {
    const size_t dot = metric.name.find('.');
    add_head(metric.name.substr(0, dot), metric.name.substr(dot));
  }
  add_head("", "speed-up");
  if (timed_rounds) add_head("of a", "round");
  add_head("", "grade");
  if (result.chosen) add_head("", "met");

  for (const SweepPoint& point : result.points) {
    if (point.searched) continue;
    auto& row = rows.emplace_back();
    row = {point.scheme, point.keep ? format_share(*point.keep) : ""};
    if (!point.refused.empty()) {
      row.emplace_back("refused");
      row.resize(rows[0].size());
      continue;
    }
    row.push_back(format_count(point.check.compressed.edges));
    row.push_back(format_bytes(point.check.compressed.bytes));
    for (const SweepMetric& metric : metrics) {
      const auto value = point.check.value(metric.name);
      row.push_back(value ? format_number(*value) : "");
    }
    row.push_back(fmt::format("{:.1f}", point.speed_up()));
    if (timed_rounds)
      row.push_back(fmt::format("{:.1f}", point.check.round_speed_up().value_or(1)));
    row.emplace_back(point.check.grade ? to_string(*point.check.grade) : "");
    if (result.chosen) row.emplace_back(point.passed() ? "yes" : "no");
  }
  return rows;
}

/// Tables within `kTextColumns`, each of which repeats the scheme and the size.
std::string fitted_tables(const Grid& rows) {
  constexpr size_t kRepeated = 2;
  const auto width = [&](size_t column) {
    size_t most = 0;
    for (const auto& row : rows) most = std::max(most, row[column].size());
    return most + 2;
  };
  std::vector<std::string> tables;
  for (size_t first = kRepeated, end = 0; first < rows[0].size(); first = end) {
    size_t used = width(0) + width(1) + width(first) - 2;
    for (end = first + 1; end < rows[0].size() && used + width(end) <= kTextColumns; ++end)
      used += width(end);
    Grid part;
    for (const std::span<const std::string> row : rows) {
      auto& cells = part.emplace_back(row.begin(), row.begin() + kRepeated);
      std::ranges::copy(row.subspan(first, end - first), std::back_inserter(cells));
    }
    tables.push_back(format_table(part, 1));
  }
  return join(tables, "\n");
}

/// Each reason once, after all that it concerns.
std::string sweep_notes(const SweepResult& result) {
  std::vector<std::pair<std::string, std::vector<std::string>>> reasons;
  const auto note = [&](const std::string& subject, const std::string& reason) {
    auto entry = std::ranges::find(reasons, reason, [](auto& known) { return known.first; });
    if (entry == reasons.end()) entry = reasons.insert(entry, {reason, {}});
    if (std::ranges::count(entry->second, subject) == 0) entry->second.push_back(subject);
  };
  for (const std::string& scheme : result.schemes) {
    // Refusals of several sizes differ in their figures, and the largest size's says it all.
    const SweepPoint* refused = nullptr;
    for (const SweepPoint& point : result.points) {
      if (point.scheme == scheme && !point.searched && !point.refused.empty()) refused = &point;
    }
    if (refused != nullptr) note(refused->spec, refused->refused);
  }
  for (const SweepPoint& point : result.points) {
    if (point.searched) continue;
    for (const Comparison& comparison : point.check.comparisons) {
      if (!comparison.skipped.empty()) note(comparison.algorithm, comparison.skipped);
    }
    for (const GuaranteeResult& tested : point.check.guarantees) {
      if (tested.verdict == GuaranteeResult::Verdict::broken)
        note(point.spec, "a guarantee is broken: " + tested.detail);
    }
  }
  std::string text;
  for (const auto& [reason, subjects] : reasons)
    text += wrapped(join(subjects, ", ") + ": " + reason, "  - ");
  return text.empty() ? "" : "\nNotes\n" + text;
}

}  // namespace

std::string search_outcome(const SweepResult& result) {
  const SweepPoint& point = result.points[result.chosen.value()];
  return wrapped(fmt::format("{}: {}, with {} edges ({:.1f}%)",
                             result.graph ? "Smallest graph found that meets the requirements"
                                          : "No graph meets the requirements. Nearest miss",
                             point.spec, format_count(point.check.compressed.edges),
                             100 * point.share())) +
         requirements_text(point.check) +
         (result.graph ? "" : "Try a larger --keep, another --scheme or a looser bound.\n");
}

std::string sweep_advice(const SweepResult& result, const std::vector<std::string>& command,
                         bool all_metrics) {
  if (result.chosen) {
    return search_outcome(result) +
           (result.graph ? "To make it again:\n" + command_lines(command) : "");
  }
  return wrapped(featured_point(result).second + " To make that graph:") + command_lines(command) +
         best_schemes(result, all_metrics);
}

std::string sweep_table(const SweepResult& result, bool all_metrics) {
  return wrapped(fmt::format("The original has {}, and takes {} as a store.",
                             describe_graph(result.original),
                             format_bytes(result.original.bytes))) +
         fitted_tables(grid_of(result, all_metrics)) + sweep_notes(result);
}

}  // namespace slim::cli
