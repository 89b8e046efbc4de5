// The edges' weights, factors and strengths, copied into tile order for the passes over tiles.
#include <algorithm>

#include "cluster/cluster.hpp"
#include "traverse/pass/traversal.hpp"

namespace slim {
namespace {

/// The plan that puts the factors or the strengths that the rules give in `results`.
PassPlan plan_by_rules(const Rules& by, bool as_strengths) {
  const auto apply = [&by, as_strengths](const EdgeColumns& columns) {
    const std::span out(static_cast<double*>(columns.results), columns.size);
    by.factors({columns.keys, columns.size}, columns.weights, columns.own_factors, columns.arrays,
               out.data());
    if (as_strengths) by.turn_into_strengths(columns.weights, out);
    return false;
  };
  return {{"working out factors", by.weights_are_strengths()}, by.uses(), apply};
}

constexpr PassOptions kFromTheStore{.blocks_if_possible = true, .own_factors = true};

}  // namespace

const double* TiledStrengths::values(const void* stored, size_t count, Vec<double>& space) const {
  if (!book) return static_cast<const double*>(stored);
  space.resize(count);
  book->decode({static_cast<const u16*>(stored), count}, space.data());
  return space.data();
}

detail::EdgeItems& Traversal::tiled_copy(std::optional<detail::EdgeItems>& kept,
                                         const double* EdgeColumns::*column) {
  if (kept) return *kept;
  const auto copy = [column](const EdgeColumns& columns) {
    auto* const out = static_cast<double*>(columns.results);
    columns.*column != nullptr ? std::copy_n(columns.*column, columns.size, out)
                               : std::fill_n(out, columns.size, 1.0);
    return false;
  };
  return kept.emplace(run_for_results({{"arranging weights by tile", true}, {}, copy},
                                      sizeof(double), kFromTheStore, true));
}

detail::EdgeItems Traversal::apply_rules(const Rules& by) {
  return run_for_results(plan_by_rules(by, false), sizeof(double), kFromTheStore, true);
}

TiledStrengths& Traversal::tiled_strengths() {
  if (strengths_) return *strengths_;
  PassOptions options = kFromTheStore;
  options.cut_tiles = !tiles_ && !in_cluster(context);  // A rank cuts only its share.
  std::atomic<bool> negative = false;
  const auto work_out = [&](CodeBook* book) {
    PassPlan plan = plan_by_rules(rules(), true);
    plan.loop = [&, loop = std::move(plan.loop)](const EdgeColumns& batch) {
      Vec<double> values(book != nullptr ? batch.size : 0);
      EdgeColumns columns = batch;
      if (book != nullptr) columns.results = values.data();
      loop(columns);
      if (book != nullptr) book->encode(values, static_cast<u16*>(batch.results));
      const std::span weights(batch.weights, batch.weights != nullptr ? batch.size : 0);
      if (std::ranges::any_of(weights, [](double weight) { return weight < 0; })) negative = true;
      return false;
    };
    return run_for_results(std::move(plan), book != nullptr ? sizeof(u16) : sizeof(double), options,
                           true);
  };
  TiledStrengths found{{}, std::make_unique<CodeBook>()};
  try {
    found.items = work_out(found.book.get());
    found.book->close();
  } catch (const CodeBook::Full&) {
    found = {work_out(nullptr), nullptr};
  }
  found.negative_weights = negative;
  return strengths_.emplace(std::move(found));
}

bool Traversal::may_have_negative_strengths() const {
  // Ranks must agree, and one may have worked out the strengths while another had no need to.
  return graph.info().weights == WeightKind::strengths &&
         (!strengths_ || strengths_->negative_weights || in_cluster(context));
}

}  // namespace slim
