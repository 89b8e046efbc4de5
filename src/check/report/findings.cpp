#include "check/report/findings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <cmath>

#include "base/text.hpp"
#include "traverse/strength_sums.hpp"

namespace slim {
namespace {

/// Whole percents, but tenths near 0 and 100, where a small loss would look like none.
std::string percent(double share) {
  const bool near_end = share < 0.1 || std::abs(share - 1) < 0.01;
  const bool whole = share == 0 || share == 1 || !near_end;
  return fmt::format("{:.{}f}%", 100 * share, whole ? 0 : 1);
}

/// A sentence about an algorithm that ran, or nothing if there is none for it.
std::string sentence_on(const CheckResult& result, const std::string& algorithm) {
  const auto value = [&](const char* metric) {
    return result.value(algorithm + "." + metric).value_or(0);
  };
  const auto number = [&](const char* metric) { return format_number(value(metric)); };
  const auto share = [&](const char* metric) { return percent(value(metric)); };
  if (algorithm == "components") {
    if (value("ratio") == 1) return "The number of components is still " + number("original") + ".";
    return fmt::format("The number of components went from {} to {}.", number("original"),
                       number("compressed"));
  }
  if (algorithm == "pagerank") {
    return fmt::format("PageRank differs by {} bits, and {} of its top vertices are still on top.",
                       number("kl"), share("top_overlap"));
  }
  const char* degree = has_strengths(result.compressed) ? "weighted degree" : "degree";
  if (algorithm == "strengths" && result.original.directed) {
    return fmt::format("A vertex's {0} out is off by {1} on average, and its {0} in by {2}.",
                       degree, share("mean_error"), share("in_mean_error"));
  }
  if (algorithm == "strengths")
    return fmt::format("A vertex's {} is off by {} on average.", degree, share("mean_error"));
  if (algorithm == "ppr") {
    return fmt::format(
        "Personalised PageRank puts {} of the rank elsewhere, and keeps {} of a "
        "source's top vertices.",
        share("distance"), share("top_overlap"));
  }
  if (algorithm == "propagation") {
    // Dropping the edges between classes changes the features much, and helps a classifier.
    return fmt::format(
        "Two layers of a graph convolution give features that differ by {}.{}", share("error"),
        result.value("labels.ratio") ? ""
                                     : " That need not cost accuracy, which --labels measures.");
  }
  if (algorithm == "communities") {
    return fmt::format(
        "The communities found in it have {} of the modularity of the original's own.",
        share("modularity_ratio"));
  }
  if (algorithm == "labels") {
    return fmt::format(
        "Spreading a tenth of the labels gets {} of the others right, against {} in "
        "the original.",
        share("compressed"), share("original"));
  }
  if (algorithm == "sssp") {
    if (value("unreachable_pairs") == 1) return "The sources no longer reach any vertex.";
    return fmt::format(
        "Shortest paths are {:.3g} times as long on average, and {} of them are lost.",
        value("mean_stretch"),
        value("unreachable_pairs") > 0 ? share("unreachable_pairs") : "none");
  }
  if (algorithm == "likeness") {
    return fmt::format(
        "The distributions of degrees, clustering and core numbers are at most {}, {} and {} of "
        "the vertices apart, and the largest component's share differs by {}.",
        share("degrees"), share("clustering"), share("cores"), share("largest"));
  }
  if (algorithm == "cut") {
    return fmt::format("The original's balanced cut weighs {:.3g} times as much in it.",
                       value("same_ratio"));
  }
  return {};
}

bool nothing_ran(const CheckResult& result) {
  return std::ranges::none_of(result.comparisons, &std::string::empty, &Comparison::skipped);
}

/// "Passed" is for requirements alone; without any, only a failure is mentioned.
std::string outcome_of(const CheckResult& result) {
  if (!std::ranges::all_of(result.requirements, &RequirementResult::met))
    return "Failed: a requirement is not met.";
  if (!result.passed()) return "Failed: a guarantee is broken.";
  return result.requirements.empty() ? "" : "Passed: every requirement is met.";
}

std::vector<std::string> sentences_on_size(const CheckResult& result) {
  const StoreInfo& before = result.original;
  const StoreInfo& after = result.compressed;
  const std::string bytes = percent(kept_share(before.bytes, after.bytes));
  std::vector<std::string> lines;
  if (result.foreign_edges > 0) {
    lines.push_back(
        fmt::format("It has {} edges against the original's {}, in {} of the bytes. The original "
                    "lacks {} of them.",
                    format_count(after.edges), format_count(before.edges), bytes,
                    format_count(result.foreign_edges)));
  } else {
    lines.push_back(fmt::format("{:.1f}% of the edges remain: {} of {}, in {} of the bytes.",
                                100 * kept_share(before.edges, after.edges),
                                format_count(after.edges), format_count(before.edges), bytes));
  }
  if (result.missing_vertices > 0) {
    // Most files cannot hold a vertex without edges.
    lines.push_back(fmt::format("It lacks {} of the original's vertices{}; they count as isolated.",
                                format_count(result.missing_vertices),
                                after.history.empty() ? "" : ", which no stage removed"));
  }
  return lines;
}

}  // namespace

std::string found_for(const RequirementResult& bound) {
  return bound.value ? "it is " + format_number(*bound.value) : bound.reason;
}

std::string plain_verdict(const CheckResult& result) {
  if (!result.grade) {
    return nothing_ran(result) ? "Failed: no algorithm could run."
                               : fmt::format("No grade: {}.", result.grade_reason);
  }
  std::string grade(to_string(*result.grade));
  grade[0] = static_cast<char>(std::toupper(grade[0]));
  return fmt::format("{}: {}.", grade, result.grade_reason);
}

std::vector<std::string> plain_findings(const CheckResult& result) {
  std::vector<std::string> lines = split(result.advice, '\n');
  lines.push_back(outcome_of(result));
  std::erase(lines, "");
  for (const GuaranteeResult& tested : result.guarantees) {
    if (tested.verdict != GuaranteeResult::Verdict::broken) continue;
    lines.push_back(fmt::format("The guarantee of {} is broken: {}.",
                                to_string(tested.guarantee.kind), tested.detail));
  }
  for (const RequirementResult& bound : result.requirements) {
    if (!bound.met)
      lines.push_back(fmt::format("{} is not met: {}.", bound.text, found_for(bound)));
  }
  std::ranges::move(sentences_on_size(result), std::back_inserter(lines));
  // A part of a graph is not meant to give the whole one's results.
  const bool is_part = result.task == Task::testing && result.value("likeness.mean") &&
                       result.compressed.vertices < result.original.vertices;
  if (is_part && result.comparisons.size() > 1)
    lines.emplace_back("All metrics but those of likeness count the removed vertices as isolated.");
  for (const Comparison& comparison : result.comparisons) {
    if (!comparison.skipped.empty() || (is_part && comparison.algorithm != "likeness")) continue;
    std::string sentence = sentence_on(result, comparison.algorithm);
    if (!sentence.empty()) lines.push_back(std::move(sentence));
    if (const auto speed_up = result.round_speed_up(); speed_up && comparison.rounds) {
      lines.push_back(
          fmt::format("A PageRank round is {:.1f} times as fast; it takes {:.0f} of them, and the "
                      "original {:.0f}.",
                      *speed_up, comparison.rounds->compressed, comparison.rounds->original));
    }
  }
  return lines;
}

}  // namespace slim
