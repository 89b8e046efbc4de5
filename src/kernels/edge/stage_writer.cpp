#include "kernels/edge/stage_writer.hpp"

#include <cmath>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "store/tables/edge_writer.hpp"
#include "store/tables/values.hpp"
#include "traverse/factors.hpp"

namespace slim {
namespace {

double finite(double value, const Stage& stage) {
  if (!std::isfinite(value))
    fail("stage {} gave {} where a finite number belongs", quote(stage.name), value);
  return value;
}

FactorRule rule_of(const Factor& factor, const Stage& stage) {
  if (factor.kind != Factor::Kind::constant && !factor.source) {
    fail_usage("stage {} has a Factor without its source values", quote(stage.name));
  }
  return {static_cast<FactorRule::Kind>(factor.kind), finite(factor.scale, stage)};
}

const std::function<float(Vertex)>& target_values(const Factor& factor, bool directed) {
  return directed && factor.target ? factor.target : factor.source;
}

/// Works the stage's rules into the edges' own factors.
void apply_rules(EdgeBlock& block, const Vec<double>& strengths, const Stage& stage,
                 bool directed) {
  Vec<double> product(block.size(), 1.0);
  for (const Factor& factor : stage.factors) {
    const FactorRule rule = rule_of(factor, stage);
    const auto& target = target_values(factor, directed);
    for (size_t i = 0; i < block.size(); ++i) {
      const u64 key = block.keys[i];
      product[i] *= factor.kind == Factor::Kind::constant
                        ? rule.scale
                        : rule_factor(rule, factor.source(source_of(key)), target(target_of(key)),
                                      strengths[i] * product[i]);
    }
  }
  multiply_factors(block, product.data(), stage);
}

}  // namespace

void detail::fail_not_requested(const char* member) {
  fail_usage("the kernel asks for {0}, but its stage has Stage::{0} turned off", member);
}

void multiply_factors(EdgeBlock& block, const double* by, const Stage& stage) {
  block.factors.resize(block.size(), 1.0);
  for (size_t i = 0; i < block.size(); ++i)
    block.factors[i] = finite(block.factors[i] * by[i], stage);
}

void record_stage(StoreWriter& output, const Store& input, const Stage& stage) {
  for (const auto& [name, value] : stage.facts) finite(value, stage);
  for (const Guarantee& guarantee : stage.guarantees) finite(guarantee.bound, stage);
  Manifest& manifest = output.manifest();
  const StoreInfo& info = input.info();
  manifest.history.push_back({stage.name, stage.parameters, output.context().settings().seed,
                              info.vertices, info.edges, info.digest, stage.guarantees,
                              stage.facts});
  for (const Factor& factor : stage.factors) {
    FactorRule rule = rule_of(factor, stage);
    const auto write = [&](const char* end, const std::function<float(Vertex)>& value) {
      std::string table = fmt::format("factor-{}-{}", manifest.factors.size(), end);
      write_values(output, table, [&](Vertex vertex) { return finite(value(vertex), stage); });
      return table;
    };
    if (factor.kind != Factor::Kind::constant) {
      rule.source = write("source", factor.source);
      rule.target = info.directed && factor.target ? write("target", factor.target) : rule.source;
    }
    manifest.factors.push_back(rule);
  }
}

Store rewrite_edges(Context& context, const Store& input, const Stage& stage,
                    const std::function<void(EdgeBlock&)>& change) {
  const EdgeTable edges = edges_of(context, input);
  // A stored rule cannot see the edges' own factors, which later stages may change. An input that
  // has them pays for a number per edge anyway, so the rules are worked into those.
  const bool as_own_factors =
      edges.table().has_factors &&
      std::any_of(stage.factors.begin(), stage.factors.end(),
                  [](const Factor& f) { return f.kind == Factor::Kind::inverse_chance; });
  std::optional<Factors> factors;
  Stage recorded = stage;
  if (as_own_factors) {
    factors.emplace(context, input);
    recorded.factors.clear();
  }
  StoreWriter output(context, input, Sharing::ranks);
  record_stage(output, input, recorded);
  EdgeWriter writer(output);
  writer.rewrite(edges, stage.name, [&](EdgeBlock& block) {
    change(block);
    if (!factors) return;
    Vec<double> strengths;
    factors->strengths(block, strengths);
    apply_rules(block, strengths, stage, input.info().directed);
  });
  writer.finish();
  return output.finish();
}

}  // namespace slim
