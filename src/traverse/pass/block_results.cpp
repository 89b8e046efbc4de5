#include "traverse/pass/block_results.hpp"

#include <algorithm>

namespace slim {
namespace {

double toggle_one(double value) {
  return std::bit_cast<double>(std::bit_cast<u64>(value) ^ std::bit_cast<u64>(1.0));
}

PassPlan renumbering_plan(const VertexArray<Vertex>& numbers) {
  static constexpr auto kKey = [](const Edge&, Vertex source, Vertex target) {
    return edge_key(source, target);
  };
  const auto loop =
      detail::reading_loop<u64, decltype(numbers.at_source()), decltype(numbers.at_target())>(kKey);
  return {{"renumbering edges"}, {numbers.at_source().use, numbers.at_target().use}, loop};
}

}  // namespace

BlockResults::BlockResults(Traversal& edges, PassPlan plan, size_t width, u64 room)
    : stripes_(edges.context, edges.graph.info().vertices), workers_(edges.context) {
  Context& context = edges.context;
  edges.resolve_degrees(plan);
  check_uses(plan.uses, edges.graph.info());
  const Rules* const rules = edges.rules_for(plan);
  if (std::ranges::all_of(plan.uses, [](const Use& use) { return use.to == Use::To::read; }) &&
      BlockPass::cost(plan, rules) <= std::min(room, budget_of(context).array_room())) {
    on_demand_.emplace(context, edges.graph, std::move(plan), rules, true);
    return;
  }

  factors_.array =
      std::make_shared<Array>(context, edges.edges.size(), sizeof(double), Array::Place::scratch);
  PerWorker<Vec<double>> spaces(context);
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
  results_ = edges.run_for_results(std::move(plan), width);
  factors_.tiled = results_.tiled;
  pins_.push_back(results_.array->pin_within(std::min(room, available_memory(context) / 4)));
}

bool BlockResults::get(const EdgeBlock& block, void* results, double* factors) const {
  Worker& worker = workers_.local();
  if (on_demand_) {
    on_demand_->find_strengths(block, worker.strengths);
    return on_demand_->run(block, worker.strengths, nullptr, results, factors);
  }
  if (results_.tiled) worker.order.arrange(stripes_, block.keys);
  const auto fetch = [&](detail::EdgeItems& items) {
    return worker.order.fetch(items.use(Use::To::read), block.first, block.size(), worker.bytes);
  };
  std::memcpy(results, fetch(results_), block.size() * results_.array->width());
  if (!reweighted_ || factors == nullptr) return false;
  std::ranges::transform(std::span(static_cast<double*>(fetch(factors_)), block.size()), factors,
                         toggle_one);
  return true;
}

Renumbering::Renumbering(Traversal& edges, const VertexArray<Vertex>& numbers, u64 room)
    : numbers_(numbers), keys_(edges, renumbering_plan(numbers), sizeof(u64), room) {}

}  // namespace slim
