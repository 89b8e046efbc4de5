#include "traverse/pass/factors.hpp"

#include <algorithm>

#include "external/sorter.hpp"
#include "traverse/pass/block_pass.hpp"

namespace slim {
namespace {

const double* data_or_null(const Vec<double>& values) {
  return values.empty() ? nullptr : values.data();
}

}  // namespace

Factors::Factors(Context& context, const Store& edges, const Store& ruled)
    : ruled_(Traversal::of(context, ruled)),
      stripes_(context, edges.info().vertices),
      all_one_(!has_strengths(ruled.info())),
      spaces_(context) {
  const std::vector<Use> uses = rules().uses();
  // What is left must do for a sort.
  const u64 spare =
      available_memory(context) - std::min(available_memory(context), Sorter<u64>::kLeastBytes);
  if (cost_to_load(uses) <= std::min(spare, budget_of(context).array_room() / 2)) {
    pins_ = load_vertex_arrays(uses);
    for (const Array::Pin& pin : pins_) bounds_.push_back(bound_at(pin.data(), 0, 0));
    return;
  }
  column_ = Traversal::of(context, edges)->apply_rules(rules());
  pins_.push_back(column_.items.array->pin_within(spare / 4));
}

void Factors::factors(const EdgeBlock& block, Vec<double>& out) const {
  out.resize(block.size());
  if (takes_any_edges()) {
    return rules().factors(block.keys, data_or_null(block.weights), data_or_null(block.factors),
                           bounds_.data(), out.data());
  }
  auto& [order, space] = spaces_.local();
  order.arrange(stripes_, block.keys);
  const void* stored =
      order.fetch(column_.items.use(Use::To::read), block.first, block.size(), space);
  const double* values = column_.values(stored, block.size(), out);
  if (values != out.data()) std::copy_n(values, block.size(), out.data());
}

void Factors::make_own(EdgeBlock& block) const {
  Vec<double> whole;
  factors(block, whole);
  block.factors.swap(whole);
}

void Factors::strengths(const EdgeBlock& block, Vec<double>& out) const {
  factors(block, out);
  rules().turn_into_strengths(data_or_null(block.weights), out);
}

void detail::run_pass_in_order(Traversal& edges, PassPlan plan) {
  edges.resolve_degrees(plan);
  std::optional<Factors> factors;
  if (edges.rules_for(plan) != nullptr) factors.emplace(edges.context, edges.graph);
  const std::string name = plan.pass.name;
  BlockPass pass(edges.context, edges.graph, std::move(plan), nullptr, false);
  const auto prepare = [&](EdgeBlock& block) {
    Vec<double> strengths;
    if (factors) factors->strengths(block, strengths);
    block.factors.swap(strengths);
  };
  scan_edges_in_order(edges.context, edges.edges, name, prepare,
                      [&](EdgeBlock& block) { pass.run(block, block.factors, nullptr); });
}

}  // namespace slim
