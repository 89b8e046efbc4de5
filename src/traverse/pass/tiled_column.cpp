// The edges' weights, factors and strengths, copied into tile order for the passes over tiles.
#include <algorithm>

#include "cluster/cluster.hpp"
#include "traverse/pass/traversal.hpp"

namespace slim {

TiledColumn Traversal::make_column(const PassPlan& plan, bool cut_tiles) {
  const PassOptions options{.blocks_if_possible = true, .cut_tiles = cut_tiles};
  auto book = std::make_unique<CodeBook>();
  PassPlan coding = plan;
  coding.loop = [&](const EdgeColumns& batch) {
    Vec<double> values(batch.size);
    EdgeColumns columns = batch;
    columns.results = values.data();
    plan.loop(columns);
    book->encode(values, static_cast<u16*>(batch.results));
    return false;
  };
  try {
    detail::EdgeItems codes = run_for_results(std::move(coding), sizeof(u16), options, true);
    book->close();
    return {std::move(codes), std::move(book)};
  } catch (const CodeBook::Full&) {
    return {run_for_results(plan, sizeof(double), options, true), nullptr};
  }
}

TiledColumn& Traversal::tiled_copy(std::optional<TiledColumn>& kept,
                                   const double* EdgeColumns::*column) {
  if (kept) return *kept;
  const auto copy = [column](const EdgeColumns& columns) {
    auto* const out = static_cast<double*>(columns.results);
    columns.*column != nullptr ? std::copy_n(columns.*column, columns.size, out)
                               : std::fill_n(out, columns.size, 1.0);
    return false;
  };
  PassPlan plan({"arranging weights by tile", true}, {}, copy);
  plan.own_factors = true;
  return kept.emplace(make_column(plan));
}

TiledColumn& Traversal::tiled_strengths() {
  if (strengths_) return *strengths_;
  std::atomic<bool> negative = false;
  PassPlan plan = rules().plan(Rules::Result::strengths);
  plan.loop = [&, loop = std::move(plan.loop)](const EdgeColumns& batch) {
    const std::span weights(batch.weights, batch.weights != nullptr ? batch.size : 0);
    if (std::ranges::any_of(weights, [](double weight) { return weight < 0; })) negative = true;
    return loop(batch);
  };
  const bool cut_tiles = !tiles_ && !in_cluster(context);  // A rank cuts only its share.
  TiledColumn& made = strengths_.emplace(make_column(plan, cut_tiles));
  negative_weights_ = negative;
  return made;
}

bool Traversal::may_have_negative_strengths() const {
  // Ranks must agree, and one may have worked out the strengths while another had no need to.
  return graph.info().weights == WeightKind::strengths &&
         (!strengths_ || negative_weights_ || in_cluster(context));
}

}  // namespace slim
