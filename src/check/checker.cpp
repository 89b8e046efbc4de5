#include "check/alignment.hpp"
#include "check/guarantees.hpp"
#include "check/metrics/comparison.hpp"
#include "check/promises.hpp"
#include "cluster/cluster.hpp"
#include "system/progress.hpp"

namespace slim {

struct AlgorithmOutcome {
  AlgorithmResult result;
  std::string skipped;
};

namespace {

/// Runs `work`, and returns why it could not be done if that is no reason to stop the check.
std::string attempt(Context& context, const std::function<void()>& work) {
  try {
    work();
  } catch (const NotApplicable& reason) {
    return reason.what();
  } catch (const Error& error) {
    // Ranks may have different budgets, and must not go different ways.
    if (error.kind() != Error::Kind::memory || in_cluster(context)) throw;
    return error.what();
  }
  return {};
}

AlgorithmOutcome attempt_algorithm(const AlgorithmEntry& entry, Workspace& workspace) {
  AlgorithmOutcome outcome;
  outcome.skipped =
      attempt(workspace.context, [&] { outcome.result = run_entry(entry, workspace); });
  return outcome;
}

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
        options_(std::move(options)),
        entries_(selected_algorithms(options_)),
        plan_(original, with_columns(options_.algorithm_options), true) {
    for (const AlgorithmEntry* entry : entries_) {
      if (!entry->has(AlgorithmEntry::kDistributed)) refuse_in_cluster(context, entry->name);
    }
  }

  CheckResult check(const Store& compressed) {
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
    std::vector<AlgorithmOutcome> outcomes = run_on_compressed(aligned);

    CheckResult result{original_.info(), compressed.info()};
    for (size_t i = 0; i < entries_.size(); ++i) {
      const ResultPair pair{context_,           original_,
                            aligned.graph,      before_[i].result,
                            outcomes[i].result, promises.bound(Guarantee::Kind::unbiased_counts)};
      Comparison comparison{std::string(entries_[i]->name), outcomes[i].skipped};
      if (comparison.skipped.empty()) {
        comparison.skipped = attempt(context_, [&] { comparison = compare(*entries_[i], pair); });
      }
      if (comparison.skipped.empty() && comparison.algorithm == "degrees") {
        result.degree_bins = bin_degrees(pair.before.column("degree"), pair.after.column("degree"));
      }
      result.comparisons.push_back(std::move(comparison));
    }
    if (options_.guarantees)
      result.guarantees = test_promises(promises, compressed, aligned, outcomes);
    for (const Requirement& requirement : options_.requirements) {
      result.requirements.push_back(judge(requirement, result));
    }
    return result;
  }

 private:
  void run_on_original() {
    Workspace workspace(context_, original_, plan_);
    while (before_.size() < entries_.size()) {
      before_.push_back(attempt_algorithm(*entries_[before_.size()], workspace));
    }
  }

  std::vector<AlgorithmOutcome> run_on_compressed(const AlignedGraph& aligned) {
    const bool lost_weights = aligned.graph.info().weights != original_.info().weights;
    Workspace workspace(context_, aligned.graph, plan_, aligned.stand_ins.span());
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
      Workspace second(context_, aligned.graph, plan_, aligned.stand_ins.span());
      AlgorithmResult before = run_entry(find_algorithm(name), first);
      return std::pair(std::move(before), run_entry(find_algorithm(name), second));
    };
    const GuaranteeSubject subject{context_, original_, compressed, aligned, results};
    std::vector<GuaranteeResult> tested;
    for (const Promise& promise : promises.list) {
      GuaranteeResult& result = tested.emplace_back(GuaranteeResult{promise.guarantee});
      const std::string obstacle = !promise.lapse.empty() ? promise.lapse : attempt(context_, [&] {
        result = test_guarantee(subject, promise.guarantee);
      });
      if (!obstacle.empty()) result.detail = obstacle;
    }
    return tested;
  }

  Context& context_;
  Store original_;
  CheckOptions options_;
  std::vector<const AlgorithmEntry*> entries_;
  Plan plan_;
  std::vector<AlgorithmOutcome> before_;  ///< One for each entry, from the first check on.
};

Checker::Checker(Context& context, const Store& original, CheckOptions options)
    : state_(std::make_unique<State>(context, original, std::move(options))) {}

Checker::~Checker() = default;

CheckResult Checker::check(const Store& compressed) { return state_->check(compressed); }

}  // namespace slim
