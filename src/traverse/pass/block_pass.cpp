#include "traverse/pass/block_pass.hpp"

#include <algorithm>

namespace slim {
namespace {

std::vector<Use> all_uses(const PassPlan& plan, const Rules* rules) {
  std::vector<Use> uses = plan.uses;
  if (rules != nullptr) std::ranges::copy(rules->uses(), std::back_inserter(uses));
  return uses;
}

}  // namespace

u64 BlockPass::cost(const PassPlan& plan, const Rules* rules) {
  return cost_to_load(all_uses(plan, rules));
}

BlockPass::BlockPass(Context& context, const Store& graph, PassPlan plan, const Rules* rules,
                     bool many_threads)
    : context_(context),
      plan_(std::move(plan)),
      rules_(rules),
      stripes_(context, graph.info().vertices),
      common_{&graph.info(), stage_random(context, graph)},
      pins_(load_vertex_arrays(all_uses(plan_, rules))),
      shared_(many_threads && worker_count(context) > 1),
      totals_(context, plan_.uses),
      workers_(context) {
  common_.weights_known = plan_.pass.weights;
  common_.strengths_known = plan_.pass.strengths;
  if (shared_) copy_sums();
  for (size_t i = 0; i < pins_.size(); ++i) {
    if (i >= plan_.uses.size()) {
      rule_bounds_.push_back(bound_at(pins_[i].data(), 0, 0));
    } else if (plan_.uses[i].at == Use::At::edge) {
      pins_[i] = plan_.uses[i].array->pin();
    }
  }
}

void BlockPass::copy_sums() {
  constexpr unsigned kMostCopies = 8;  // Beyond that, adding them up costs more than it saves.
  const unsigned workers = worker_count(context_);
  u64 bytes = 0;
  for (const Use& use : plan_.uses) {
    if (is_by_vertex(use) && use.to == Use::To::add && copies_.try_emplace(use.array).second) {
      bytes += (workers - 1) * use.array->bytes();
    }
  }
  // Nor are copies worth it if there are far fewer edges than vertices.
  const bool worthwhile =
      workers <= kMostCopies && common_.graph->edges >= common_.graph->vertices / 2;
  if (!worthwhile || bytes > budget_of(context_).array_room()) return copies_.clear();
  for (auto& [array, copies] : copies_) {
    while (copies.size() + 1 < workers)
      copies.emplace_back(context_, array->bytes(), plan_.pass.name);
  }
  shared_ = false;
}

void BlockPass::bind(Worker& worker) {
  worker.spaces.resize(plan_.uses.size());
  for (size_t i = 0; i < plan_.uses.size(); ++i) {
    const auto copies = copies_.find(plan_.uses[i].array);
    const bool own = copies != copies_.end() && this_worker() > 0;
    worker.bounds.push_back(
        plan_.uses[i].at == Use::At::totals
            ? totals_.bound(i)
            : bound_at(own ? copies->second[this_worker() - 1].data() : pins_[i].data(), 0, 0,
                       shared_));
  }
}

void BlockPass::find_strengths(const EdgeBlock& block, Vec<double>& out) const {
  out.resize(rules_ != nullptr ? block.size() : 0);
  if (rules_ == nullptr) return;
  const double* const weights = block.weights.empty() ? nullptr : block.weights.data();
  rules_->factors(block.keys, weights, block.factors.empty() ? nullptr : block.factors.data(),
                  rule_bounds_.data(), out.data());
  rules_->turn_into_strengths(weights, out);
}

bool BlockPass::run(const EdgeBlock& block, const Vec<double>& strengths, void* results,
                    double* factors) {
  Worker& worker = workers_.local();
  if (worker.bounds.empty()) bind(worker);
  const std::vector<Use>& uses = plan_.uses;
  if (std::ranges::any_of(uses,
                          [](const Use& use) { return use.tiled != nullptr && *use.tiled; })) {
    worker.order.arrange(stripes_, block.keys);
  }
  for (size_t i = 0; i < uses.size(); ++i) {
    if (uses[i].at != Use::At::edge) continue;
    worker.bounds[i] =
        bound_at(worker.order.fetch(uses[i], block.first, block.size(), worker.spaces[i]), 0, 0);
  }

  EdgeColumns columns = common_;
  columns.size = block.size();
  columns.first = block.first;
  columns.keys = block.keys.data();
  columns.row_ends = block.row_ends;
  if (!block.weights.empty()) columns.weights = block.weights.data();
  if (!strengths.empty()) columns.strengths = strengths.data();
  if (plan_.own_factors && !block.factors.empty()) columns.own_factors = block.factors.data();
  columns.arrays = worker.bounds.data();
  columns.results = results;
  columns.factors = factors;
  const bool reweighted = plan_.loop(columns);

  for (size_t i = 0; i < uses.size(); ++i) {
    if (uses[i].at != Use::At::edge || uses[i].to == Use::To::read) continue;
    worker.order.put(uses[i], block.first, block.size(), worker.bounds[i].item<u8>(0));
  }
  return reweighted;
}

void BlockPass::finish() {
  totals_.finish();
  for (size_t i = 0; i < plan_.uses.size(); ++i) {
    const Use& use = plan_.uses[i];
    const auto copies = copies_.extract(use.array);
    if (!copies) continue;
    parallel_ranges(context_, use.array->size() * use.array->width(), 256 * kKiB,
                    [&](u64 begin, u64 end) {
                      for (const Buffer<u8>& copy : copies.mapped()) {
                        add_sums(pins_[i].data() + begin, &copy[begin], end - begin, use.word);
                      }
                    });
  }
}

}  // namespace slim
