// The rules by which schemes give edges factors, with their values for each vertex.
#pragma once

#include "store/tables/manifest.hpp"
#include "traverse/pass/uses.hpp"
#include "traverse/strength_sums.hpp"

namespace slim {

class Rules {
 public:
  struct Rule {
    FactorRule rule;
    std::vector<VertexArray<float>> ends;  ///< Source, target and perhaps gain; none if constant.
  };

  /// The store's rules. Reads their tables.
  Rules(Context& context, const Store& store);
  /// Rules that apply to edges whose "weights" are their strengths so far.
  explicit Rules(std::vector<Rule> rules)
      : rules_(std::move(rules)), weights_are_strengths_(true), on_strengths_(true) {}

  enum class Result { factors, strengths };
  /// The plan whose results are each edge's whole factor, or its strength.
  [[nodiscard]] PassPlan plan(Result result) const;

  /// The vertex arrays that `factors` reads.
  [[nodiscard]] std::vector<Use> uses() const;

  /// Each edge's whole factor: by rule, and its `own`. `weights` and `own` may be null, which means
  /// 1. `values` has a `Bound` for each of `uses()`.
  void factors(std::span<const u64> keys, const double* weights, const double* own,
               const Bound* values, double* out) const;
  /// Multiplies factors by their edges' weights, if there are any. Products of rounded factors are
  /// rounded to 12 digits, which takes off the noise of binary fractions.
  void scale(const double* weights, std::span<double> factors) const;
  /// The same, unless the weights are lengths.
  void turn_into_strengths(const double* weights, std::span<double> factors) const {
    if (weights_are_strengths_) scale(weights, factors);
  }

 private:
  std::vector<Rule> rules_;
  bool weights_are_strengths_;
  bool on_strengths_ = false;
};

}  // namespace slim
