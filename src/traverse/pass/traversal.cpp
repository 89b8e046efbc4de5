#include "traverse/pass/traversal.hpp"

#include <algorithm>

#include "cluster/cluster.hpp"
#include "system/progress.hpp"
#include "system/runtime.hpp"
#include "traverse/pass/block_results.hpp"
#include "traverse/pass/tiled_pass.hpp"

namespace slim {

void extend(PassPlan& plan, const std::vector<Use>& uses,
            std::function<void(EdgeColumns&, const Bound*)> attach) {
  plan.loop = [loop = std::move(plan.loop), attach = std::move(attach),
               first = plan.uses.size()](const EdgeColumns& batch) {
    EdgeColumns columns = batch;
    attach(columns, batch.arrays + first);
    return loop(columns);
  };
  plan.uses.insert(plan.uses.end(), uses.begin(), uses.end());
}

std::shared_ptr<Traversal> Traversal::of(Context& context, const Store& store) {
  auto& traversals = context.runtime().traversals;
  std::erase_if(traversals, [](const auto& entry) { return entry.second.expired(); });
  auto held = traversals[&store.data()].lock();
  if (!held) traversals[&store.data()] = held = std::make_shared<Traversal>(context, store);
  return held;
}

Traversal::Traversal(Context& job, const Store& store)
    : context(job), graph(store), edges(edges_of(job, store)) {}

const Rules& Traversal::rules() {
  if (!rules_) rules_.emplace(context, graph);
  return *rules_;
}

Tiles& Traversal::tiles() {
  if (!tiles_) tiles_.emplace(context, edges, graph.info().vertices);
  return *tiles_;
}

const Rules* Traversal::rules_for(const PassPlan& plan) {
  return plan.pass.strengths && has_strengths(graph.info()) ? &rules() : nullptr;
}

void Traversal::resolve_degrees(PassPlan& plan) {
  if (!std::exchange(plan.pass.degrees, false)) return;
  extend(plan, {degrees().out.at_source().use, degrees().in.at_target().use},
         [](EdgeColumns& columns, const Bound* bounds) { columns.degrees = bounds; });
}

u64 Traversal::spare_memory(const PassPlan& plan) {
  const u64 available = available_memory(context);
  const u64 cost = BlockPass::cost(plan, rules_for(plan));
  return cost <= available / 4 * 3 ? available - cost : available / 3;
}

bool Traversal::should_use_tiles(const PassPlan& plan) const {
  const auto in_tile_order = [](const Use& use) { return use.tiled != nullptr && *use.tiled; };
  if (tiles_ && std::ranges::any_of(plan.uses, in_tile_order)) return true;
  if (!many_passes || std::ranges::count(plan.uses, Use::At::target, &Use::at) == 0) return false;
  const StoreInfo& info = graph.info();
  const u64 stripes = Stripes(context, info.vertices).count;
  const bool ordered = is_ordered(plan.uses);
  // Edges that pack into less than a byte each lie close together already. With very many stripes
  // the tiles are too small to gain from the cache, though they still spread an ordered pass over
  // the threads.
  constexpr u64 kMostStripes = 64;
  if (info.bytes >= info.edges && stripes > 2 * rank_count(context))
    return stripes <= kMostStripes || ordered;
  // Otherwise all that tiles save is the decoding, and only if they can stay in memory.
  constexpr u64 kEdgeBytes = 6;
  constexpr u64 kVertexBytes = 32;
  return !ordered && !in_cluster(context) &&
         kEdgeBytes * info.edges + kVertexBytes * info.vertices <= budget_of(context).capacity();
}

void Traversal::run(PassPlan plan, const PassOptions& options) {
  resolve_degrees(plan);
  check_uses(plan.uses, graph.info());
  const auto changes = [](const Use& use) { return use.to == Use::To::update; };
  const bool shared = !options.on_each_rank && std::ranges::none_of(plan.uses, changes);
  bool blocks = !options.tiles && (options.blocks_if_possible || !should_use_tiles(plan)) &&
                BlockPass::cost(plan, rules_for(plan)) <= budget_of(context).array_room();
  // All ranks must choose alike, even if their budgets differ, since blocks and tiles share the
  // edges out differently.
  if (shared) blocks = min_across(context, u64{blocks}) == 1;
  const std::vector<Use> uses = plan.uses;
  if (shared) start_shared_sums(context, uses);
  if (!blocks) {
    run_tiles(std::move(plan), options, shared);
  } else if (is_ordered(uses)) {
    run_in_order(std::move(plan));
  } else {
    run_blocks(std::move(plan), options, shared);
  }
  if (shared) finish_shared_sums(context, uses);
}

void Traversal::run_in_order(PassPlan plan, u64 rule_room) {
  const std::string name = plan.pass.name;
  const Rules* const rules = rules_for(plan);
  BlockPass pass(context, graph, std::move(plan), nullptr, false);
  std::optional<EdgeReals> strengths;
  if (rules != nullptr) strengths.emplace(*this, rules->plan(Rules::Result::strengths), rule_room);
  // The strengths travel in place of the factors, which no kernel sees.
  const auto prepare = [&](EdgeBlock& block) {
    if (!strengths) return block.factors.clear();
    strengths->get(block, block.factors);
  };
  scan_edges_in_order(context, edges, name, prepare,
                      [&](EdgeBlock& block) { pass.run(block, block.factors); });
  pass.finish();
}

void Traversal::run_blocks(PassPlan plan, const PassOptions& options, bool shared) {
  const std::string name = plan.pass.name;
  const Rules* const rules = rules_for(plan);
  Tiles* const to_cut = options.cut_tiles ? &tiles() : nullptr;
  BlockPass pass(context, graph, std::move(plan), rules, true);
  PerWorker<Vec<double>> strengths(context);
  const auto visit = [&](EdgeBlock& block) {
    pass.find_strengths(block, strengths.local());
    pass.run(block, strengths.local());
    if (to_cut != nullptr) to_cut->cut_block(block, pass.order());
  };
  if (shared) {
    scan_share(context, edges, name, visit);
  } else {
    scan_edges(context, edges, name, visit, options.stride);
  }
  if (to_cut != nullptr) to_cut->finish_cutting();
  pass.finish();
}

void Traversal::run_tiles(PassPlan plan, const PassOptions& options, bool shared) {
  const auto attach = [&](TiledColumn& from, const double* EdgeColumns::*column) {
    const auto spaces = std::make_shared<PerWorker<Vec<double>>>(context);
    extend(plan, {from.items.use(Use::To::read)},
           [&from, column, spaces](EdgeColumns& columns, const Bound* bounds) {
             columns.*column = from.values(bounds->item<u8>(0), columns.size, spaces->local());
           });
  };
  if (rules_for(plan) != nullptr) attach(tiled_strengths(), &EdgeColumns::strengths);
  if (plan.pass.weights && edges.table().weighted) {
    attach(tiled_copy(weights_, &EdgeColumns::weights), &EdgeColumns::weights);
  }
  if (plan.own_factors && edges.table().has_factors) {
    attach(tiled_copy(own_factors_, &EdgeColumns::own_factors), &EdgeColumns::own_factors);
  }
  for (const Use& use : plan.uses) {
    if (use.at == Use::At::edge) put_in_tile_order(use);
  }
  const auto tasks = tiles().cut(shared ? my_shards(context, edges.table()) : edges.table().shards);
  run_tiled_pass(context, graph, *tiles_, tasks, plan, options.stride);
}

void Traversal::put_in_tile_order(const Use& items) {
  if (std::exchange(*items.tiled, true) || items.array->is_untouched()) return;
  const Stripes stripes(context, graph.info().vertices);
  PerWorker<std::pair<TileOrder, Vec<u8>>> spaces(context);
  scan_edges(context, edges, "arranging values by tile", [&](EdgeBlock& block) {
    auto& [order, values] = spaces.local();
    values.resize(block.size() * items.array->width());
    items.array->read(block.first, block.size(), values.data());
    order.arrange(stripes, block.keys);
    order.put(items, block.first, block.size(), values.data());
  });
}

detail::EdgeItems Traversal::run_for_results(PassPlan plan, size_t width, PassOptions options,
                                             bool tiled) {
  detail::EdgeItems results{detail::make_array(context, edges.size(), width), tiled};
  extend(plan, {results.use(Use::To::update)},
         [](EdgeColumns& columns, const Bound* bounds) { columns.results = bounds->item<u8>(0); });
  run(std::move(plan), options);
  return results;
}

EdgePasses::EdgePasses(Context& context, const Store& graph, Expect passes)
    : edges_(Traversal::of(context, graph)) {
  edges_->many_passes |= passes == Expect::many;
}

Context& EdgePasses::context() const { return edges_->context; }
const Store& EdgePasses::graph() const { return edges_->graph; }
VertexArray<u32> EdgePasses::out_degrees() const { return edges_->degrees().out; }
VertexArray<u32> EdgePasses::in_degrees() const { return edges_->degrees().in; }
EdgePasses EdgePasses::sample() const { return {context(), edges_->sample()}; }

void detail::run_pass(Traversal& edges, PassPlan plan) { edges.run(std::move(plan)); }

void detail::run_pass_in_order(Traversal& edges, PassPlan plan) {
  edges.resolve_degrees(plan);
  edges.run_in_order(std::move(plan), budget_of(edges.context).array_room() / 2);
}

}  // namespace slim
