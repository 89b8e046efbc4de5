// The factors and strengths of the store's blocks, for work that takes those in their own order.
#pragma once

#include "traverse/pass/traversal.hpp"

namespace slim {

class Factors {
 public:
  /// The rules' values stay in memory if they take at most half of it. If not, one pass over the
  /// tiles works out every edge's factor.
  Factors(Context& context, const Store& store) : Factors(context, store, store) {}
  /// The factors that the rules of `ruled` would give the edges of another store.
  Factors(Context& context, const Store& edges, const Store& ruled);

  /// Whether every edge has strength 1.
  [[nodiscard]] bool all_one() const { return all_one_; }
  /// Whether the two calls below take any edges, and not only a whole block as it was read.
  [[nodiscard]] bool takes_any_edges() const { return !column_.items.array; }

  /// Each edge's strength: its weight if weights are strengths, else 1, times all its factors.
  void strengths(const EdgeBlock& block, Vec<double>& out) const;
  /// Each edge's whole factor, by rule and its own. Both may be called from any thread.
  void factors(const EdgeBlock& block, Vec<double>& out) const;
  /// Gives each edge its whole factor as its own.
  void make_own(EdgeBlock& block) const;

  [[nodiscard]] const Rules& rules() const { return ruled_->rules(); }

 private:
  std::shared_ptr<Traversal> ruled_;
  Stripes stripes_;
  bool all_one_;
  mutable TiledColumn column_;
  std::vector<Array::Pin> pins_;
  std::vector<Bound> bounds_;
  mutable PerWorker<std::pair<TileOrder, Vec<u8>>> spaces_;
};

}  // namespace slim
