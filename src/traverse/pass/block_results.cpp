#include "traverse/pass/block_results.hpp"

#include <algorithm>

#include "external/sorter.hpp"

namespace slim {
namespace {

double toggle_one(double value) {
  return std::bit_cast<double>(std::bit_cast<u64>(value) ^ std::bit_cast<u64>(1.0));
}

std::unique_ptr<EdgeReals> by_rules(Context& context, const Store& store, const Store& ruled,
                                    Rules::Result result) {
  const auto edges = Traversal::of(context, store);
  PassPlan plan = Traversal::of(context, ruled)->rules().plan(result);
  const u64 available = available_memory(context);
  const u64 spare = available - std::min(available, Sorter<u64>::kLeastBytes);
  return std::make_unique<EdgeReals>(*edges, std::move(plan),
                                     std::min(spare, budget_of(context).array_room() / 2));
}

}  // namespace

template <typename T>
BlockResults<T>::BlockResults(Traversal& edges, PassPlan plan, u64 room)
    : edges_(edges.shared_from_this()),
      stripes_(edges.context, edges.graph.info().vertices),
      workers_(edges.context) {
  Context& context = edges.context;
  edges.resolve_degrees(plan);
  check_uses(plan.uses, edges.graph.info());
  const Rules* const rules = edges.rules_for(plan);
  if (std::ranges::all_of(plan.uses, [](const Use& use) { return use.to == Use::To::read; }) &&
      BlockPass::cost(plan, rules) <= std::min(room, budget_of(context).array_room())) {
    on_demand_.emplace(context, edges.graph, std::move(plan), rules, true);
    return;
  }
  if constexpr (std::is_same_v<T, double>) {
    results_ = edges.make_column(plan);
  } else {
    run_now(edges, std::move(plan));
  }
  pin_ = results_.items.array->pin_within(std::min(room, available_memory(context) / 4));
}

template <typename T>
void BlockResults<T>::run_now(Traversal& edges, PassPlan plan) {
  factors_.array = std::make_shared<Array>(edges.context, edges.edges.size(), sizeof(double),
                                           Array::Place::scratch);
  PerWorker<Vec<double>> spaces(edges.context);
  plan.loop = [&, loop = std::move(plan.loop)](const EdgeColumns& batch) {
    Vec<double>& factors = spaces.local();
    factors.resize(kMaxBlockItems, 1.0);
    EdgeColumns columns = batch;
    columns.factors = factors.data();
    if (!loop(columns)) return false;
    std::ranges::transform(std::span(factors).first(batch.size), factors.begin(), toggle_one);
    factors_.array->write(batch.first, batch.size, factors.data());
    factors.clear();
    return reweighted_ = true;
  };
  results_.items = edges.run_for_results(std::move(plan), sizeof(T));
  factors_.tiled = results_.items.tiled;
}

template <typename T>
bool BlockResults<T>::get(const EdgeBlock& block, T* results, double* factors) const {
  Worker& worker = workers_.local();
  if (on_demand_) {
    on_demand_->find_strengths(block, worker.reals);
    return on_demand_->run(block, worker.reals, results, factors);
  }
  if (results_.items.tiled) worker.order.arrange(stripes_, block.keys);
  const auto fetch = [&](detail::EdgeItems& items) {
    return worker.order.fetch(items.use(Use::To::read), block.first, block.size(), worker.bytes);
  };
  const void* stored = fetch(results_.items);
  if (results_.book) stored = results_.values(stored, block.size(), worker.reals);
  std::memcpy(results, stored, block.size() * sizeof(T));
  if (!reweighted_ || factors == nullptr) return false;
  std::ranges::transform(std::span(static_cast<double*>(fetch(factors_)), block.size()), factors,
                         toggle_one);
  return true;
}

template class BlockResults<u8>;
template class BlockResults<u64>;
template class BlockResults<double>;

std::unique_ptr<EdgeReals> factors_of(Context& context, const Store& store) {
  return store.info().reweighted ? by_rules(context, store, store, Rules::Result::factors)
                                 : nullptr;
}

std::unique_ptr<EdgeReals> strengths_of(Context& context, const Store& store, const Store* ruled) {
  if (ruled == nullptr) ruled = &store;
  return has_strengths(ruled->info()) ? by_rules(context, store, *ruled, Rules::Result::strengths)
                                      : nullptr;
}

}  // namespace slim
