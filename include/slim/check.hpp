#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "slim/algorithms.hpp"
#include "slim/tasks.hpp"

namespace slim {

/// One measure of what compression did to an algorithm's result.
struct Metric {
  enum class Goal {
    lower,     ///< 0 is no loss.
    higher,    ///< A share; 1 is no loss.
    near_one,  ///< A ratio; 1 is no loss.
  };
  std::string name;   ///< "kl", "ratio", "largest_ratio", ...
  std::string label;  ///< In words.
  Goal goal = Goal::lower;
  double value = 0;       ///< A ratio to an original of 0 is infinite, but 0 to 0 is 1.
  bool estimate = false;  ///< It comes from a sample or a heuristic.
  /// Set when the value is the ratio of two figures. The metric "X_ratio" then also answers to
  /// "X_original" and "X_compressed", and "ratio" to "original" and "compressed".
  std::optional<double> original{};
  std::optional<double> compressed{};
};

/// How many rounds an iterative algorithm took on each graph, and how long one round took. A
/// sparser graph has faster rounds, but may need more of them.
struct Rounds {
  double original = 0;
  double compressed = 0;
  double seconds_original = 0;  ///< For one round.
  double seconds_compressed = 0;
};

/// The outline of how a quantity is distributed over the vertices of each graph.
struct Distribution {
  /// The shares of each graph's vertices that have this value or a lower one.
  struct Point {
    double value = 0;
    double original = 0;
    double compressed = 0;
  };
  std::string name;  ///< That of the metric which compares the two.
  std::vector<Point> points{};
};

/// One algorithm on both graphs.
struct Comparison {
  std::string algorithm;
  std::string skipped{};  ///< The reason, if it did not run; there are then no metrics.
  Exactness exactness = Exactness::exact;
  std::string method{};
  std::vector<Metric> metrics{};
  double seconds_original = 0;
  double seconds_compressed = 0;
  std::optional<Rounds> rounds{};             ///< For `pagerank`.
  std::vector<Distribution> distributions{};  ///< For `likeness`.

  /// All the metrics and times, each under the name that a `Requirement` uses for it.
  [[nodiscard]] std::vector<std::pair<std::string, double>> values() const;
};

/// A bound on one metric, such as "pagerank.kl<0.05".
class Requirement {
 public:
  /// Takes <, <=, >, >= and ==. A wrong one is a usage error that gives the valid names.
  explicit Requirement(std::string_view text);

  [[nodiscard]] const std::string& text() const { return text_; }
  [[nodiscard]] const std::string& algorithm() const { return algorithm_; }
  [[nodiscard]] const std::string& metric() const { return metric_; }
  [[nodiscard]] double bound() const { return bound_; }
  [[nodiscard]] bool met_by(double value) const;

 private:
  std::string text_;
  std::string algorithm_;
  std::string metric_;
  std::string relation_;
  double bound_ = 0;
};

struct RequirementResult {
  std::string text;
  bool met = false;
  std::optional<double> value{};
  std::string reason{};  ///< Why there is no value.
};

struct GuaranteeResult {
  enum class Verdict { held, broken, untested };
  Guarantee guarantee;  ///< With the bound that follows from all the stages together.
  Verdict verdict = Verdict::untested;
  bool sampled = false;  ///< The test looked at a sample, or is statistical.
  std::string detail{};  ///< What was found, or why there was no test.
};
std::string_view to_string(GuaranteeResult::Verdict verdict);

/// How many vertices have a degree from `least` to `most`. Bins are 0, 1, 2-3, 4-7, ...
struct DegreeBin {
  std::uint64_t least = 0;
  std::uint64_t most = 0;
  std::uint64_t original = 0;
  std::uint64_t compressed = 0;
};

/// How well a compressed graph serves its task, by the bounds in docs/checking.md.
enum class Grade { good, fair, poor };
std::string_view to_string(Grade grade);

struct CheckResult {
  StoreInfo original;
  StoreInfo compressed;
  std::vector<Comparison> comparisons{};
  std::vector<DegreeBin> degree_bins{};  ///< Empty unless `degrees` ran.
  std::vector<GuaranteeResult> guarantees{};
  std::vector<RequirementResult> requirements{};

  std::uint64_t foreign_edges = 0;     ///< The compressed graph's edges that the original lacks.
  std::uint64_t missing_vertices = 0;  ///< Those that it lacks, less those that stages removed.
  std::optional<Task> task{};          ///< That of the options, or else of the history.
  /// The worst over the task's metrics. Unset if none of them was measured.
  std::optional<Grade> grade{};
  /// What decided the grade: a metric such as "pagerank.kl", "foreign_edges" or "guarantees".
  std::string graded_by{};
  std::string grade_reason{};  ///< The same in words, or why there is no grade.
  std::string advice{};        ///< What to try if the grade is poor or unset.

  /// The number called `name`, as in "pagerank.kl", if it was worked out.
  [[nodiscard]] std::optional<double> value(std::string_view name) const;
  /// The time of a PageRank round on the original over that on the compressed graph, if it ran.
  [[nodiscard]] std::optional<double> round_speed_up() const;
  /// No guarantee is broken and every requirement is met.
  [[nodiscard]] bool passed() const;
};

struct CheckOptions {
  /// Names, or "all". Empty, and without a `task`, means degrees, components, pagerank and
  /// strengths, and those of the task in the compressed graph's history. The algorithms that
  /// `requirements` name are added, and `labels` if there are any.
  std::vector<std::string> algorithms{};
  std::vector<Requirement> requirements{};
  AlgorithmOptions algorithm_options{};
  bool guarantees = true;
  std::optional<Task> task{};  ///< Adds the algorithms that judge a graph for it.
  /// False leaves out the metrics `reordered_pairs` and `reordered_neighbours`, which take two
  /// sorts and a pass for each algorithm, unless there are `requirements`.
  bool reorderings = true;
};

/// Judges compressed graphs against one original, whose results it works out once and keeps.
class Checker {
 public:
  /// Runs nothing yet. The context must outlive the checker.
  Checker(Context& context, const Store& original, CheckOptions options = {});
  ~Checker();

  /// Vertices are matched by their ids. One that `compressed` lacks counts as isolated, and one
  /// that it has collapsed takes the results of the vertex that it became part of. An algorithm
  /// that does not apply, or does not fit the budget, is skipped with the reason.
  [[nodiscard]] CheckResult check(const Store& compressed);

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace slim
