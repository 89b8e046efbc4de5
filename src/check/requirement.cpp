// The names by which metrics are known, and bounds on them.
#include "base/fail.hpp"
#include "base/spec.hpp"
#include "base/text.hpp"
#include "check/metrics/comparison.hpp"

namespace slim {

std::vector<std::pair<std::string, double>> Comparison::values() const {
  std::vector<std::pair<std::string, double>> named;
  if (!skipped.empty()) return named;
  for (const Metric& metric : metrics) {
    if (metric.original && metric.compressed) {
      const std::string figure = metric.name.substr(0, metric.name.rfind("ratio"));
      named.emplace_back(figure + "original", *metric.original);
      named.emplace_back(figure + "compressed", *metric.compressed);
    }
    named.emplace_back(metric.name, metric.value);
  }
  named.emplace_back("seconds_original", seconds_original);
  named.emplace_back("seconds_compressed", seconds_compressed);
  if (!rounds) return named;
  named.emplace_back("rounds_original", rounds->original);
  named.emplace_back("rounds_compressed", rounds->compressed);
  named.emplace_back("seconds_per_round_original", rounds->seconds_original);
  named.emplace_back("seconds_per_round_compressed", rounds->seconds_compressed);
  return named;
}

std::optional<double> CheckResult::value(std::string_view name) const {
  for (const Comparison& comparison : comparisons) {
    for (const auto& [metric, number] : comparison.values()) {
      if (name == comparison.algorithm + "." + metric) return number;
    }
  }
  return std::nullopt;
}

std::optional<double> CheckResult::round_speed_up() const {
  for (const Comparison& comparison : comparisons) {
    if (const auto& rounds = comparison.rounds; rounds && rounds->seconds_compressed > 0)
      return rounds->seconds_original / rounds->seconds_compressed;
  }
  return std::nullopt;
}

bool CheckResult::passed() const {
  using enum GuaranteeResult::Verdict;
  return std::ranges::count(guarantees, broken, &GuaranteeResult::verdict) == 0 &&
         std::ranges::all_of(requirements, &RequirementResult::met);
}

std::string_view to_string(GuaranteeResult::Verdict verdict) {
  if (verdict == GuaranteeResult::Verdict::held) return "held";
  return verdict == GuaranteeResult::Verdict::broken ? "broken" : "untested";
}

Requirement::Requirement(std::string_view text) : text_(text) {
  std::erase(text_, ' ');
  const size_t dot = text_.find('.');
  const size_t relation = text_.find_first_of("<>=");
  const size_t number = text_.find_first_not_of("<>=", relation);
  std::optional<double> bound;
  if (dot < relation && number != std::string::npos) {
    relation_ = text_.substr(relation, number - relation);
    const bool percent = text_.ends_with('%');
    bound = parse_real(text_.substr(number, text_.size() - number - (percent ? 1 : 0)));
    if (bound && percent) *bound /= 100;
  }
  const std::vector<std::string> relations{"<", "<=", ">", ">=", "==", "="};
  if (!bound || std::ranges::find(relations, relation_) == relations.end()) {
    fail_usage(
        "cannot read the requirement {}; write ALGORITHM.METRIC, one of < <= > >= ==, and a "
        "number, in quotes, as in 'pagerank.kl<0.05'",
        quote(text));
  }
  bound_ = *bound;
  algorithm_ = text_.substr(0, dot);
  metric_ = text_.substr(dot + 1, relation - dot - 1);

  const AlgorithmEntry& entry = find_algorithm(algorithm_);
  Comparison blank{.algorithm = algorithm_, .metrics = metrics_of(entry)};
  if (entry.has(AlgorithmEntry::kTimesRounds)) blank.rounds = Rounds();
  std::vector<std::string> known;
  for (const auto& value : blank.values()) known.push_back(value.first);
  if (std::ranges::find(known, metric_) == known.end()) {
    fail_unknown(algorithm_ + " metric", metric_, known);
  }
}

bool Requirement::met_by(double value) const {
  if (value == bound_) return relation_.ends_with('=');
  return relation_.starts_with('<') ? value < bound_ : relation_.starts_with('>') && value > bound_;
}

}  // namespace slim
