// The factors that schemes give edges, worked out from the store's rules and per-vertex values.
#pragma once

#include <algorithm>
#include <cmath>

#include "store/codec/edge_block.hpp"
#include "store/tables/manifest.hpp"
#include "system/memory.hpp"

namespace slim {

/// What `rule` multiplies an edge by whose ends have the values `a` and `b`, and whose strength
/// under the earlier rules is `strength`.
inline double rule_factor(const FactorRule& rule, double a, double b, double strength) {
  if (rule.kind == FactorRule::Kind::constant) return rule.scale;
  if (rule.kind == FactorRule::Kind::product) return rule.scale * (a * b);
  const double scaled = rule.scale * std::abs(strength);
  return scaled > 0 ? std::max(1.0, std::min(a, b) / scaled) : 1.0;
}

/// The names of the value tables that a store's rules use, each once.
std::vector<std::string> factor_tables(const Manifest& manifest);

/// A store's rules with their values in memory, 4 bytes a vertex for each table.
class Factors {
 public:
  Factors(Context& context, const Store& store);

  static u64 bytes_needed(const Store& store);

  /// Whether every edge has strength 1.
  [[nodiscard]] bool all_one() const { return all_one_; }

  /// Each edge's strength: its weight if weights are strengths, else 1, times all its factors.
  void strengths(const EdgeBlock& block, Vec<double>& out) const;

  /// Each edge's whole factor, by rule and its own.
  void factors(const EdgeBlock& block, Vec<double>& out) const;

 private:
  std::vector<FactorRule> rules_;
  std::map<std::string, Buffer<float>> values_;
  bool weights_are_strengths_;
  bool all_one_;
};

}  // namespace slim
