// The arithmetic of rounded factors, on which all readers of a store must agree.
#pragma once

#include <algorithm>

#include "base/decimals.hpp"
#include "store/tables/manifest.hpp"

namespace slim {

/// Takes the noise of binary fractions off a product of decimals.
inline double tidy_product(double product) { return round_to_digits(product, 12); }

inline bool has_rounded_factors(const std::vector<FactorRule>& rules) {
  return std::ranges::any_of(rules, [](const FactorRule& rule) { return rule.digits != 0; });
}

inline double scaled_weight(double weight, double factor, bool rounded) {
  return rounded && factor != 1 ? tidy_product(factor * weight) : factor * weight;
}

}  // namespace slim
