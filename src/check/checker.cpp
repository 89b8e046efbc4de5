#include "check/alignment.hpp"
#include "check/guarantees.hpp"
#include "check/metrics/comparison.hpp"
#include "check/promises.hpp"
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
    if (before_.empty()) {
      plan_.read_labels(context_);
      announce(compressed);
      notice_dropped_signs(edges_, entries_);
    }
    const AlignedGraph aligned = align(context_, original_, compressed);
    const Promises promises = promises_between(original_.info(), compressed.info());
    if (promises.other_input) {
      notice(context_,
             "the compressed store's history says that it was made from another graph, or from "
             "this one read with other options");
    }
    if (compressed.info().edges > original_.info().edges && compressed.info().history.empty()) {
      notice(context_, "the second graph has more edges than the first; the original comes first");
    }
    run_on_original();
    std::vector<AlgorithmOutcome> outcomes = run_on_compressed(aligned, compressed);

    CheckResult result{original_.info(), compressed.info()};
    for (size_t i = 0; i < entries_.size(); ++i) {
      const ResultPair pair{context_,
                            original_,
                            aligned.graph,
                            before_[i].result,
                            outcomes[i].result,
                            promises.bound(Guarantee::Kind::unbiased_counts),
                            options_.reorderings || !options_.requirements.empty()};
      Comparison comparison{std::string(entries_[i]->name), outcomes[i].skipped};
      if (comparison.skipped.empty()) {
        comparison.skipped = attempt([&] { comparison = compare(*entries_[i], pair); });
      }
      if (comparison.skipped.empty() && comparison.algorithm == "degrees") {
        result.degree_bins = bin_degrees(pair.before.column("degree"), pair.after.column("degree"));
      }
      result.comparisons.push_back(std::move(comparison));
    }
    if (options_.guarantees)
      result.guarantees = test_promises(promises, compressed, aligned, outcomes);
    name_one_budget(result);
    for (const Requirement& requirement : options_.requirements) {
      result.requirements.push_back(judge(requirement, result));
    }
    return result;
  }

 private:
  /// Runs `work`, and returns why it could not be done if that is no reason to stop the check.
  std::string attempt(const std::function<void()>& work) {
    try {
      work();
    } catch (const NotApplicable& reason) {
      return reason.what();
    } catch (const BudgetError& error) {
      // Ranks may have different budgets, and must not go different ways.
      if (in_cluster(context_)) throw;
      enough_ = std::max(enough_, error.enough());
      return refusals_.emplace(error.what(), error.cause()).first->first;
    }
    return {};
  }

  AlgorithmOutcome attempt_algorithm(const AlgorithmEntry& entry, Workspace& workspace) {
    AlgorithmOutcome outcome;
    outcome.skipped = attempt([&] { outcome.result = run_entry(entry, workspace); });
    return outcome;
  }

  /// Lets everything that was left out for want of memory name one budget, which does for all.
  void name_one_budget(CheckResult& result) const {
    const auto mend = [&](std::string& reason) {
      const auto found = refusals_.find(reason);
      if (found != refusals_.end()) reason = BudgetError(found->second, enough_).what();
    };
    for (Comparison& comparison : result.comparisons) mend(comparison.skipped);
    for (GuaranteeResult& guarantee : result.guarantees) mend(guarantee.detail);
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
    while (before_.size() < entries_.size()) {
      before_.push_back(attempt_algorithm(*entries_[before_.size()], workspace));
    }
  }

  std::vector<AlgorithmOutcome> run_on_compressed(const AlignedGraph& aligned,
                                                  const Store& compressed) {
    const bool lost_weights = aligned.graph.info().weights != original_.info().weights;
    Workspace workspace(context_, aligned.graph, plan_, aligned.stand_ins, compressed);
    std::vector<AlgorithmOutcome> outcomes(entries_.size());
    for (size_t i = 0; i < entries_.size(); ++i) {
      if (!before_[i].skipped.empty()) {
        outcomes[i].skipped = before_[i].skipped;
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
          return std::pair(before_[i].result, after[i].result);
      }
      Workspace first(context_, original_, plan_);
      Workspace second(context_, aligned.graph, plan_, aligned.stand_ins, compressed);
      AlgorithmResult before = run_entry(find_algorithm(name), first);
      return std::pair(std::move(before), run_entry(find_algorithm(name), second));
    };
    const GuaranteeSubject subject{context_, original_, compressed, aligned, results};
    std::vector<GuaranteeResult> tested;
    for (const Promise& promise : promises.list) {
      GuaranteeResult& result = tested.emplace_back(GuaranteeResult{promise.guarantee});
      const std::string obstacle = !promise.lapse.empty() ? promise.lapse : attempt([&] {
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
  std::map<std::string, std::string> refusals_;  ///< The cause of each refusal for want of memory.
  u64 enough_ = 0;
  std::vector<AlgorithmOutcome> before_;  ///< One for each entry, from the first check on.
};

Checker::Checker(Context& context, const Store& original, CheckOptions options)
    : state_(std::make_unique<State>(context, original, std::move(options))) {}

Checker::~Checker() = default;

CheckResult Checker::check(const Store& compressed) { return state_->check(compressed); }

}  // namespace slim
