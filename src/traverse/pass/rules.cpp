#include "traverse/pass/rules.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "store/tables/factor_rounding.hpp"
#include "store/tables/values.hpp"

namespace slim {
namespace {

constexpr size_t kPiece = 256;
using Piece = std::array<double, kPiece>;

/// What a rule multiplies each of `keys` by, from `first` on, given their strengths so far in `by`.
/// Fetching the values apart from the arithmetic keeps many cache misses in flight, and leaves
/// loops without branches.
void apply_rule(const FactorRule& rule, std::span<const Bound> tables, std::span<const u64> keys,
                size_t first, size_t count, Piece& by) {
  constexpr size_t kAhead = 48;
  const Bound source = tables[0];
  const Bound target = tables[1];
  Piece a;
  Piece b;
  for (size_t i = 0, edge = first; i < count; ++i, ++edge) {
    if (edge + kAhead < keys.size())
      __builtin_prefetch(target.item<float>(target_of(keys[edge + kAhead])));
    a[i] = *source.item<float>(source_of(keys[edge]));
    b[i] = *target.item<float>(target_of(keys[edge]));
  }
  const double scale = rule.scale;
  if (rule.kind == FactorRule::Kind::product) {
    for (size_t i = 0; i < count; ++i) by[i] = scale * (a[i] * b[i]);
    return;
  }
  if (rule.kind == FactorRule::Kind::inverse_parts) {
    Piece gain;
    for (size_t i = 0; i < count; ++i)
      gain[i] = tables.size() > 2 ? *tables[2].item<float>(source_of(keys[first + i])) : 1;
    for (size_t i = 0; i < count; ++i) {
      const double scaled = scale * std::abs(by[i]) * (b[i] + gain[i] * a[i]);
      by[i] = scaled > 0 ? std::max(1.0, a[i] * b[i] / scaled) : 1.0;
    }
    return;
  }
  for (size_t i = 0; i < count; ++i) {
    const double scaled = scale * std::abs(by[i]);
    by[i] = scaled > 0 ? std::max(1.0, std::min(a[i], b[i]) / scaled) : 1.0;
  }
}

}  // namespace

Rules::Rules(Context& context, const Store& store)
    : weights_are_strengths_(store.info().weights == WeightKind::strengths) {
  for (const FactorRule& rule : manifest_of(store).factors) {
    auto& ends = rules_.emplace_back(Rule{rule, {}}).ends;
    if (rule.kind == FactorRule::Kind::constant) continue;
    ends.push_back(read_values(context, store, rule.source));
    ends.push_back(rule.target == rule.source ? ends[0] : read_values(context, store, rule.target));
    if (!rule.gain.empty()) ends.push_back(read_values(context, store, rule.gain));
  }
}

std::vector<Use> Rules::uses() const {
  std::vector<Use> uses;
  for (const auto& [rule, ends] : rules_) {
    if (!ends.empty()) uses.insert(uses.end(), {ends[0].at_source().use, ends[1].at_target().use});
    if (ends.size() > 2) uses.push_back(ends[2].at_source().use);
  }
  return uses;
}

PassPlan Rules::plan(Result result) const {
  const auto apply = [rules = *this, result](const EdgeColumns& columns) {
    const std::span out(static_cast<double*>(columns.results), columns.size);
    const double* const weights = rules.on_strengths_ ? columns.strengths : columns.weights;
    rules.factors({columns.keys, columns.size}, weights, columns.own_factors, columns.arrays,
                  out.data());
    if (result == Result::strengths) rules.turn_into_strengths(weights, out);
    return false;
  };
  PassPlan plan({"working out factors", weights_are_strengths_ && !on_strengths_, on_strengths_},
                uses(), apply);
  plan.own_factors = !on_strengths_;
  return plan;
}

void Rules::factors(std::span<const u64> keys, const double* weights, const double* own,
                    const Bound* values, double* out) const {
  if (!weights_are_strengths_) weights = nullptr;
  std::fill_n(out, keys.size(), 1.0);
  for (size_t first = 0; first < keys.size(); first += kPiece) {
    const size_t count = std::min(kPiece, keys.size() - first);
    double* const total = out + first;
    const Bound* bounds = values;
    Piece joined;  // The factor of the rules that count as one.
    Piece by;
    bool starts = true;
    bool any = false;
    for (const auto& [rule, ends] : rules_) {
      if (starts) joined.fill(1);
      if (ends.empty()) {
        by.fill(rule.scale);
      } else {
        for (size_t i = 0; i < count; ++i)
          by[i] = total[i] * joined[i] * (weights != nullptr ? weights[first + i] : 1);
        apply_rule(rule, {bounds, ends.size()}, keys, first, count, by);
        bounds += ends.size();
      }
      for (size_t i = 0; i < count; ++i) joined[i] *= by[i];
      starts = !rule.joined;
      if (rule.joined) continue;
      for (size_t i = 0; rule.digits != 0 && i < count; ++i)
        joined[i] = round_to_digits(joined[i], rule.digits);
      for (size_t i = 0; rule.digits != 0 && any && i < count; ++i) {
        if (joined[i] != 1) total[i] = tidy_product(total[i] * std::exchange(joined[i], 1));
      }
      for (size_t i = 0; i < count; ++i) total[i] *= joined[i];
      any = true;
    }
  }
  for (size_t i = 0; own != nullptr && i < keys.size(); ++i) out[i] *= own[i];
}

void Rules::scale(const double* weights, std::span<double> factors) const {
  if (weights == nullptr) return;
  const bool rounded =
      std::ranges::any_of(rules_, [](const Rule& rule) { return rule.rule.digits != 0; });
  for (size_t i = 0; i < factors.size(); ++i)
    factors[i] = scaled_weight(weights[i], factors[i], rounded);
}

}  // namespace slim
