#include "cli/check_text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <span>
#include <utility>

#include "base/text.hpp"
#include "check/metrics/key_metrics.hpp"
#include "check/report/findings.hpp"
#include "cli/session.hpp"

namespace slim::cli {
namespace {

using Cells = std::vector<std::string>;

/// The columns "original", "compressed", "value" and "if no loss" after `row`.
Cells with_values(Cells row, const Metric& metric, bool measures_loss) {
  row.insert(row.end(), {metric.original ? format_number(*metric.original) : "",
                         metric.compressed ? format_number(*metric.compressed) : "",
                         (metric.estimate ? "~" : "") + format_number(metric.value),
                         measures_loss ? value_without_loss(metric) : ""});
  return row;
}

std::string degrees_note(bool wanted) {
  return wanted ? "\n" + wrapped(std::string(kDegreesNote)) : "";
}

std::string short_table(const CheckResult& result) {
  std::vector<Cells> rows{{"metric", "", "before", "after", "value", "no loss"}};
  bool shows_counts = false;
  for (const Comparison& comparison : result.comparisons) {
    if (!comparison.skipped.empty()) continue;
    const bool blind = ignores_weights(result, comparison);
    std::vector<const Metric*> shown = key_metrics(comparison);
    if (blind && result.value("strengths.mean_error")) shown.clear();
    for (const Metric& metric : comparison.metrics) {
      const bool wanted = is_required(result, comparison, metric) ||
                          result.graded_by == comparison.algorithm + "." + metric.name;
      if (wanted && std::ranges::count(shown, &metric) == 0) shown.push_back(&metric);
    }
    for (const Metric* metric : shown) {
      rows.push_back(
          with_values({comparison.algorithm + "." + metric->name, metric->label}, *metric, !blind));
      shows_counts |= blind;
    }
  }
  if (rows.size() == 1) return {};
  const bool estimates = std::ranges::any_of(rows, [](auto& row) { return row[4][0] == '~'; });
  return "\n" + format_table(rows, 2) + (estimates ? "~ is from a sample or a heuristic. " : "") +
         "--all-metrics shows more.\n" + degrees_note(shows_counts);
}

Cells size_row(const std::string& group, const std::string& label, u64 before, u64 after,
               std::string (*format)(u64)) {
  const double kept = kept_share(before, after);
  return {group,
          label,
          "",
          format(before),
          format(after),
          format_number(kept),
          fmt::format("{:.1f}% saved", 100 * (1 - kept))};
}

void add_rows(const Comparison& comparison, bool measures_loss, std::vector<Cells>& rows) {
  const size_t first = rows.size();
  for (const Metric& metric : comparison.metrics)
    rows.push_back(with_values({"", metric.label, metric.name}, metric, measures_loss));
  rows.push_back({"", "time", "", fmt::format("{:.2f} s", comparison.seconds_original),
                  fmt::format("{:.2f} s", comparison.seconds_compressed)});
  if (const auto& rounds = comparison.rounds) {
    rows.push_back(
        {"", "rounds", "", format_number(rounds->original), format_number(rounds->compressed)});
    rows.push_back({"", "time of a round", "",
                    fmt::format("{:.2f} ms", 1000 * rounds->seconds_original),
                    fmt::format("{:.2f} ms", 1000 * rounds->seconds_compressed)});
  }
  rows[first][0] = comparison.algorithm;
}

/// Rows of a few short cells and then a text, which may take several lines.
std::string listed(const std::vector<Cells>& rows) {
  std::vector<size_t> widths(rows.empty() ? 0 : rows[0].size() - 1);
  for (const Cells& row : rows) {
    for (size_t i = 0; i < widths.size(); ++i) widths[i] = std::max(widths[i], row[i].size());
  }
  std::string text;
  for (const Cells& row : rows) {
    std::string lead = "  ";
    for (size_t i = 0; i < widths.size(); ++i) lead += fmt::format("{:{}}  ", row[i], widths[i]);
    text += wrapped(row.back(), lead);
  }
  return text;
}

std::string section(const std::string& heading, const std::string& lines) {
  return lines.empty() ? "" : "\n" + heading + "\n" + lines;
}

std::string long_table(const CheckResult& result) {
  const StoreInfo& before = result.original;
  const StoreInfo& after = result.compressed;
  std::vector<Cells> rows{
      {"", "", "metric", "original", "compressed", "value", "if no loss"},
      size_row("size", "vertices", before.vertices, after.vertices, format_count),
      size_row("", "edges", before.edges, after.edges, format_count),
      size_row("", "bytes as a store", before.bytes, after.bytes, format_bytes)};
  std::vector<Cells> inexact;
  bool shows_counts = false;
  for (const Comparison& comparison : result.comparisons) {
    if (!comparison.skipped.empty()) continue;
    shows_counts |= ignores_weights(result, comparison);
    add_rows(comparison, !ignores_weights(result, comparison), rows);
    if (comparison.exactness == Exactness::exact) continue;
    inexact.push_back(
        {comparison.algorithm, std::string(to_string(comparison.exactness)), comparison.method});
  }
  return "\n" + format_table(rows, 3) + degrees_note(shows_counts) +
         section("Not exact (~)", listed(inexact));
}

/// A quoted value stays with its option.
std::vector<std::string> words_of(const std::string& command) {
  std::vector<std::string> words;
  for (const std::string& word : split(command, ' ')) {
    if (word.starts_with('\'') && !words.empty()) {
      words.back() += " " + word;
    } else {
      words.push_back(word);
    }
  }
  return words;
}

}  // namespace

std::string wrapped(const std::string& text, const std::string& lead) {
  std::string lines;
  std::string line = lead;
  const auto end_line = [&] {
    lines.append(line, 0, line.find_last_not_of(' ') + 1).append("\n");
    line.assign(lead.size(), ' ');
  };
  for (const std::string& word : split(text, ' ')) {
    if (line.size() > lead.size() && line.size() + word.size() > kTextColumns) end_line();
    line.append(word).append(" ");
  }
  end_line();
  return lines;
}

std::string command_lines(const std::vector<std::string>& words) {
  std::string lines;
  std::string line = "  " + words[0];
  for (const std::string& word : std::span(words).subspan(1)) {
    if (line.size() + word.size() + 3 > kTextColumns) lines += std::exchange(line, "   ") + " \\\n";
    line += " " + word;
  }
  return lines + line + "\n";
}

std::string requirements_text(const CheckResult& result) {
  std::vector<Cells> rows;
  rows.reserve(result.requirements.size());
  for (const RequirementResult& bound : result.requirements)
    rows.push_back({bound.text, bound.met ? "met" : "not met", found_for(bound)});
  return listed(rows);
}

std::string check_text(const CheckResult& result, bool all_metrics) {
  std::string text = wrapped(plain_verdict(result));
  for (const std::string& sentence : plain_findings(result)) {
    const bool is_command = sentence.starts_with("slim-stream ");
    text += is_command ? command_lines(words_of(sentence)) : wrapped(sentence);
  }
  std::vector<Cells> skipped;
  for (const Comparison& comparison : result.comparisons) {
    if (!comparison.skipped.empty()) skipped.push_back({comparison.algorithm, comparison.skipped});
  }
  std::vector<Cells> guarantees;
  for (const GuaranteeResult& tested : result.guarantees) {
    const auto& [kind, bound] = tested.guarantee;
    guarantees.push_back(
        {std::string(to_string(kind)) + (bound != 0 ? " " + format_number(bound) : ""),
         std::string(to_string(tested.verdict)), tested.detail});
  }
  return text + (all_metrics ? long_table(result) : short_table(result)) +
         section("Skipped", listed(skipped)) + section("Guarantees", listed(guarantees)) +
         section("Requirements", requirements_text(result));
}

}  // namespace slim::cli
