#include "check/alignment.hpp"
#include "check/changes.hpp"
#include "check/grading.hpp"
#include "check/guarantees.hpp"
#include "check/metrics/comparison.hpp"
#include "check/promises.hpp"
#include "check/remaining_distances.hpp"
#include "cluster/cluster.hpp"
#include "system/progress.hpp"
#include "traverse/scratch_estimate.hpp"

namespace slim {

struct AlgorithmOutcome {
  AlgorithmResult result;
  std::string skipped;
};

namespace {

RequirementResult judge(const Requirement& requirement, const CheckResult& result) {
  const auto value = result.value(requirement.algorithm() + "." + requirement.metric());
  if (value) return {requirement.text(), requirement.met_by(*value), value};
  const auto comparison =
      std::ranges::find(result.comparisons, requirement.algorithm(), &Comparison::algorithm);
  return {requirement.text(), false, std::nullopt,
          comparison->skipped.empty() ? "these graphs have no such metric"
                                      : "skipped: " + comparison->skipped};
}

AlgorithmOptions with_columns(AlgorithmOptions options) {
  options.columns = true;
  return options;
}

}  // namespace

class Checker::State {
 public:
  State(Context& context, const Store& original, CheckOptions options)
      : context_(context),
        original_(original),
        edges_(context, original),
        options_(std::move(options)),
        entries_(selected_algorithms(options_)),
        plan_(original, with_columns(options_.algorithm_options), true) {
    for (const AlgorithmEntry* entry : entries_) {
      if (!entry->has(AlgorithmEntry::kDistributed)) refuse_in_cluster(context, entry->name);
    }
  }

  CheckResult check(const Store& compressed) {
    const std::optional<Task> task =
        options_.task ? options_.task : task_in_history(compressed.info());
    select_algorithms(task);
    if (before_.empty()) {
      plan_.read_labels(context_);
      announce(compressed);
      notice_dropped_signs(edges_, entries_);
    }
    const Promises promises = promises_between(original_.info(), compressed.info());
    const AlignedGraph aligned = align(context_, original_, compressed,
                                       vertices_lost_to_stages(compressed.info(), promises));
    if (promises.other_input) {
      notice(context_,
             "the compressed store's history says that it was made from another graph, or from "
             "this one read with other options");
    }
    if (compressed.info().edges > original_.info().edges && compressed.info().history.empty()) {
      notice(context_, "the second graph has more edges than the first; the original comes first");
    }
    const Changes changes = find_changes(context_, original_, compressed.info(), aligned, promises);
    run_on_original();
    std::vector<AlgorithmOutcome> outcomes = run_on_compressed(aligned, compressed);

    CheckResult result{original_.info(), compressed.info()};
    result.foreign_edges = changes.foreign_edges;
    result.missing_vertices = aligned.missing;
    result.task = task;
    for (size_t i = 0; i < entries_.size(); ++i) {
      const ResultPair pair{context_,
                            original_,
                            aligned.graph,
                            before_.at(entries_[i]).result,
                            outcomes[i].result,
                            promises.bound(Guarantee::Kind::unbiased_counts),
                            options_.reorderings || !options_.requirements.empty(),
                            changes.merged_vertices,
                            changes.removed_vertices};
      Comparison comparison{std::string(entries_[i]->name), outcomes[i].skipped};
      if (comparison.skipped.empty() && aligned.has_paths &&
          entries_[i]->has(AlgorithmEntry::kDistances)) {
        comparison.skipped = attempt(
            [&] { comparison = compare_remaining(context_, *entries_[i], plan_, aligned); });
      } else if (comparison.skipped.empty()) {
        comparison.skipped = attempt([&] { comparison = compare(*entries_[i], pair); });
      }
      if (comparison.skipped.empty() && comparison.algorithm == "degrees") {
        result.degree_bins = bin_degrees(pair.before.column("degree"), pair.after.column("degree"));
      }
      result.comparisons.push_back(std::move(comparison));
    }
    if (options_.guarantees)
      result.guarantees = test_promises(promises, compressed, aligned, outcomes);
    unify_budget_errors(result);
    for (const Requirement& requirement : options_.requirements) {
      result.requirements.push_back(judge(requirement, result));
    }
    set_grade(result, changes);
    return result;
  }

 private:
  /// A check that names no algorithms also runs those of the task in the graph's history.
  void select_algorithms(std::optional<Task> task) {
    if (options_.task || !options_.algorithms.empty()) return;
    const std::vector<const AlgorithmEntry*> usual = selected_algorithms(options_);
    const std::vector<std::string> added =
        task ? algorithms_for(*task) : std::vector<std::string>();
    entries_.clear();
    for (const AlgorithmEntry& entry : algorithm_table()) {
      if (std::ranges::count(usual, &entry) + std::ranges::count(added, entry.name) > 0)
        entries_.push_back(&entry);
    }
  }

  /// Runs `work`, and returns why it could not be done if that is no reason to stop the check.
  std::string attempt(const std::function<void()>& work) {
    try {
      work();
    } catch (const NotApplicable& reason) {
      return reason.what();
    } catch (const BudgetError& error) {
      // Ranks may have different budgets, and must all take the same branch.
      if (in_cluster(context_)) throw;
      needed_budget_ = std::max(needed_budget_, error.enough());
      return refusals_.emplace(error.what(), error.cause()).first->first;
    }
    return {};
  }

  AlgorithmOutcome attempt_algorithm(const AlgorithmEntry& entry, Workspace& workspace) {
    if (in_cluster(context_) && !entry.has(AlgorithmEntry::kDistributed))
      return {{}, "it is not distributed over MPI ranks; run check without --mpi"};
    AlgorithmOutcome outcome;
    outcome.skipped = attempt([&] { outcome.result = run_entry(entry, workspace); });
    return outcome;
  }

  /// Makes every refusal for lack of memory name the same budget, one that is enough for all.
  void unify_budget_errors(CheckResult& result) const {
    const auto reword = [&](std::string& reason) {
      const auto found = refusals_.find(reason);
      if (found != refusals_.end()) reason = BudgetError(found->second, needed_budget_).what();
    };
    for (Comparison& comparison : result.comparisons) reword(comparison.skipped);
    for (GuaranteeResult& guarantee : result.guarantees) reword(guarantee.detail);
  }

  void announce(const Store& compressed) {
    u64 most = 0;
    for (const AlgorithmEntry* entry : entries_) {
      // Both graphs' results are kept, and two sorts of them compare their orders.
      Needs needs = needs_of(*entry);
      needs.per_vertex +=
          entries_.size() * kSizeOf<double, double> + kSizeOf<SortedValue, SortedValue>;
      most = std::max(most, scratch_for(context_, original_.info(), needs) +
                                scratch_for(context_, compressed.info(), needs_of(*entry)));
    }
    announce_scratch(context_, most);
  }

  void run_on_original() {
    Workspace workspace(context_, original_, plan_);
    for (const AlgorithmEntry* entry : entries_) {
      if (!before_.contains(entry)) before_.emplace(entry, attempt_algorithm(*entry, workspace));
    }
  }

  std::vector<AlgorithmOutcome> run_on_compressed(const AlignedGraph& aligned,
                                                  const Store& compressed) {
    const bool lost_weights =
        !aligned.has_paths && aligned.graph.info().weights != original_.info().weights;
    Workspace workspace(context_, aligned.graph, plan_, aligned.representatives, compressed);
    std::vector<AlgorithmOutcome> outcomes(entries_.size());
    for (size_t i = 0; i < entries_.size(); ++i) {
      if (const std::string& skipped = before_.at(entries_[i]).skipped; !skipped.empty()) {
        outcomes[i].skipped = skipped;
      } else if (lost_weights && entries_[i]->has(AlgorithmEntry::kUsesWeights)) {
        outcomes[i].skipped = "the original has weights and the compressed graph has none";
      } else {
        outcomes[i] = attempt_algorithm(*entries_[i], workspace);
      }
    }
    return outcomes;
  }

  std::vector<GuaranteeResult> test_promises(const Promises& promises, const Store& compressed,
                                             const AlignedGraph& aligned,
                                             const std::vector<AlgorithmOutcome>& after) {
    const auto results = [&](std::string_view name) {
      for (size_t i = 0; i < entries_.size(); ++i) {
        if (entries_[i]->name == name && after[i].skipped.empty())
          return std::pair(before_.at(entries_[i]).result, after[i].result);
      }
      Workspace first(context_, original_, plan_);
      Workspace second(context_, aligned.graph, plan_, aligned.representatives, compressed);
      AlgorithmResult before = run_entry(find_algorithm(name), first);
      return std::pair(std::move(before), run_entry(find_algorithm(name), second));
    };
    const GuaranteeSubject subject{context_, original_, compressed, aligned, results};
    std::vector<GuaranteeResult> tested;
    for (const Promise& promise : promises.list) {
      GuaranteeResult& result = tested.emplace_back(GuaranteeResult{promise.guarantee});
      const std::string obstacle = !promise.why_void.empty() ? promise.why_void : attempt([&] {
        result = test_guarantee(subject, promise.guarantee);
      });
      if (!obstacle.empty()) result.detail = obstacle;
    }
    return tested;
  }

  Context& context_;
  Store original_;
  EdgePasses edges_;  ///< Keeps the original's tiles and degrees from one step to the next.
  CheckOptions options_;
  std::vector<const AlgorithmEntry*> entries_;
  Plan plan_;
  std::map<std::string, std::string> refusals_;  ///< The cause of each refusal for lack of memory.
  u64 needed_budget_ = 0;
  std::map<const AlgorithmEntry*, AlgorithmOutcome> before_;  ///< Kept for later checks.
};

Checker::Checker(Context& context, const Store& original, CheckOptions options)
    : state_(std::make_unique<State>(context, original, std::move(options))) {}

Checker::~Checker() = default;

CheckResult Checker::check(const Store& compressed) { return state_->check(compressed); }

}  // namespace slim
