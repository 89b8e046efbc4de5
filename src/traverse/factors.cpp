#include "traverse/factors.hpp"

#include <array>

#include "store/tables/values.hpp"
#include "traverse/scan.hpp"

namespace slim {
namespace {

void multiply(Vec<double>& out, const Vec<double>& by) {
  for (size_t i = 0; i < by.size(); ++i) out[i] *= by[i];
}

/// Multiplies `factors` by a rule's. Fetching the values apart from the arithmetic keeps many cache
/// misses in flight, and leaves loops without branches.
void apply_rule(const FactorRule& rule, const float* source, const float* target,
                std::span<const u64> keys, const double* weights, double* factors) {
  constexpr size_t kPiece = 256;
  std::array<double, kPiece> a;
  std::array<double, kPiece> b;
  std::array<double, kPiece> by;
  for (size_t first = 0; first < keys.size(); first += kPiece) {
    const size_t count = std::min(kPiece, keys.size() - first);
    for (size_t i = 0; i < count; ++i) {
      prefetch_target(target, keys, first + i);
      a[i] = source[source_of(keys[first + i])];
      b[i] = target[target_of(keys[first + i])];
      by[i] = factors[first + i] * (weights != nullptr ? weights[first + i] : 1);
    }
    for (size_t i = 0; i < count; ++i) by[i] = rule_factor(rule, a[i], b[i], by[i]);
    for (size_t i = 0; i < count; ++i) factors[first + i] *= by[i];
  }
}

}  // namespace

std::vector<std::string> factor_tables(const Manifest& manifest) {
  std::vector<std::string> names;
  for (const FactorRule& rule : manifest.factors) {
    if (rule.kind == FactorRule::Kind::constant) continue;
    names.push_back(rule.source);
    if (rule.target != rule.source) names.push_back(rule.target);
  }
  return names;
}

u64 Factors::bytes_needed(const Store& store) {
  return factor_tables(manifest_of(store)).size() * store.info().vertices * sizeof(float);
}

Factors::Factors(Context& context, const Store& store)
    : rules_(manifest_of(store).factors),
      weights_are_strengths_(store.info().weights == WeightKind::strengths),
      all_one_(!weights_are_strengths_ && !store.info().reweighted) {
  constexpr std::string_view kPurpose = "holding the factors of earlier stages";
  require_memory(context, bytes_needed(store), kPurpose);
  for (const std::string& table : factor_tables(manifest_of(store))) {
    auto& values = values_[table] = Buffer<float>(context, store.info().vertices, kPurpose);
    ValueCursor cursor(store, table);
    for (float& value : values) value = static_cast<float>(cursor.next());
  }
}

void Factors::factors(const EdgeBlock& block, Vec<double>& out) const {
  out.assign(block.size(), 1.0);
  const double* weights = weights_are_strengths_ ? block.weights.data() : nullptr;
  for (const FactorRule& rule : rules_) {
    if (rule.kind == FactorRule::Kind::constant) {
      for (double& factor : out) factor *= rule.scale;
      continue;
    }
    apply_rule(rule, values_.at(rule.source).data(), values_.at(rule.target).data(), block.keys,
               weights, out.data());
  }
  multiply(out, block.factors);
}

void Factors::strengths(const EdgeBlock& block, Vec<double>& out) const {
  factors(block, out);
  if (weights_are_strengths_) multiply(out, block.weights);
}

}  // namespace slim
