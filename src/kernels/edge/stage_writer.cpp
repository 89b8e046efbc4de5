#include "kernels/edge/stage_writer.hpp"

#include <algorithm>
#include <cmath>

#include "base/decimals.hpp"
#include "base/fail.hpp"
#include "base/text.hpp"
#include "external/array_cursors.hpp"
#include "store/tables/edge_writer.hpp"
#include "store/tables/values.hpp"
#include "system/runtime.hpp"
#include "traverse/pass/block_results.hpp"

namespace slim {
namespace {

double finite(double value, const Stage& stage) {
  if (!std::isfinite(value))
    fail("stage {} gave {} where a finite number belongs", quote(stage.name), value);
  return value;
}

/// The factor's values at one end, however they were given; nothing if they were not.
std::optional<VertexArray<float>> values_at(Context& context, u64 vertices, const Stage& stage,
                                            const std::function<float(Vertex)>& function,
                                            std::optional<VertexArray<float>> array) {
  if (!array && function) {
    ArrayEditor<float> values(array.emplace(context, vertices));
    for (Vertex vertex = 0; vertex < vertices; ++vertex) values[vertex] = function(vertex);
    values.flush();
  }
  if (!array) return array;
  if (array->size() != vertices) {
    fail_usage("stage {} has a Factor with {} values for {} vertices", quote(stage.name),
               array->size(), vertices);
  }
  for_each_nonzero_vertex(
      context, [&](Vertex, float value) { finite(value, stage); }, array->reading());
  return array;
}

std::vector<Rules::Rule> rules_of(Context& context, const StoreInfo& input, const Stage& stage) {
  if (stage.factor_digits < 0 || stage.factor_digits > 15)
    fail_usage("stage {} asks for {} digits; factors take 0 to 15", quote(stage.name),
               stage.factor_digits);
  std::vector<Rules::Rule> rules;
  for (const Factor& factor : stage.factors) {
    FactorRule rule{static_cast<FactorRule::Kind>(factor.kind), finite(factor.scale, stage)};
    rule.joined = stage.factor_digits != 0 && &factor != &stage.factors.back();
    if (!rule.joined) rule.digits = stage.factor_digits;
    auto& ends = rules.emplace_back(Rules::Rule{rule, {}}).ends;
    if (factor.kind == Factor::Kind::constant) continue;
    const auto source =
        values_at(context, input.vertices, stage, factor.source, factor.source_values);
    if (!source) fail_usage("stage {} has a Factor without its source values", quote(stage.name));
    ends = {*source, *source};
    if (input.directed) {
      ends[1] = values_at(context, input.vertices, stage, factor.target, factor.target_values)
                    .value_or(*source);
    }
    if (factor.kind == Factor::Kind::inverse_parts && factor.gain_values) {
      ends.push_back(*values_at(context, input.vertices, stage, {}, factor.gain_values));
    }
  }
  return rules;
}

void write_rules(StoreWriter& output, const std::vector<Rules::Rule>& rules) {
  for (auto [rule, ends] : rules) {
    const auto write = [&](const char* end, const VertexArray<float>& values) {
      std::string table = fmt::format("factor-{}-{}", output.manifest().factors.size(), end);
      write_values(output, table, values);
      return table;
    };
    if (!ends.empty()) {
      rule.source = write("source", ends[0]);
      rule.target = ends[1].data() != ends[0].data() ? write("target", ends[1]) : rule.source;
    }
    if (ends.size() > 2) rule.gain = write("gain", ends[2]);
    output.add_rule(rule);
  }
}

}  // namespace

void detail::fail_not_requested(const char* member) {
  fail_usage("the kernel asks for {0}, but has Stage::{0} or Pass::{0} turned off", member);
}

void record_stage(StoreWriter& output, const Store& input, const Stage& stage) {
  for (const auto& [name, value] : stage.facts) finite(value, stage);
  for (const Guarantee& guarantee : stage.guarantees) finite(guarantee.bound, stage);
  const StoreInfo& info = input.info();
  output.add_stage({stage.name, stage.parameters, output.context().settings().seed, info.vertices,
                    info.edges, info.digest, stage.guarantees, stage.facts,
                    output.context().runtime().task});
  write_rules(output, rules_of(output.context(), info, stage));
}

Reservation reserve_for_rewriting(Context& context, const Store& input) {
  const bool has_values = input.info().weights != WeightKind::none || input.info().reweighted;
  const u64 bytes = worker_count(context) * (has_values ? 3 * kMiB : kMiB);
  return {context, std::min(bytes, available_memory(context) / 3), "writing edges"};
}

Store rewrite_edges(Context& context, const Store& input, const Stage& stage, const Judge& judge,
                    const SortedKeys* exempt) {
  const auto edges = Traversal::of(context, input);
  // A stored rule cannot see the edges' own factors, which later stages may change. An input that
  // has them pays for a number per edge anyway, so rules that depend on strengths are worked into
  // those. Either way a rule sees the strength that an edge had before this stage.
  const auto sees_strengths = [](const Factor& factor) {
    return factor.kind != Factor::Kind::constant && factor.kind != Factor::Kind::product;
  };
  Stage recorded = stage;
  std::optional<EdgeReals> by_rules;
  const bool stores_rules =
      !edges->edges.table().has_factors || std::ranges::none_of(stage.factors, sees_strengths);
  if (!stores_rules || exempt != nullptr) {
    by_rules.emplace(*edges,
                     Rules(rules_of(context, input.info(), stage)).plan(Rules::Result::factors));
  }
  if (!stores_rules) recorded.factors.clear();
  // What an edge's own factor is multiplied by: the rules' value, or what undoes that.
  const auto in_place_of_rules = [&](const EdgeBlock& block) {
    Vec<double> values(block.size(), 1.0);
    if (!by_rules) return values;
    by_rules->get(block, values.data());
    Vec<u8> is_exempt(block.size(), 0);
    if (exempt != nullptr) exempt->flag(block.keys, is_exempt.data(), 1);
    for (size_t i = 0; i < block.size(); ++i) {
      if (stores_rules == (is_exempt[i] == 0)) {
        values[i] = 1;
      } else if (stores_rules) {
        values[i] = reciprocal(values[i]);
      }
    }
    return values;
  };

  StoreWriter output(context, input, Sharing::ranks);
  record_stage(output, input, recorded);
  EdgeWriter writer(output);
  PerWorker<std::pair<Vec<u8>, Vec<double>>> spaces(context);
  writer.rewrite(edges->edges, stage.name, [&](EdgeBlock& block) {
    auto& [removed, factors] = spaces.local();
    removed.resize(block.size());
    factors.resize(kMaxBlockItems, 1.0);
    if (judge(block, removed.data(), factors.data()) || by_rules) {
      const Vec<double> ruled = in_place_of_rules(block);
      block.factors.resize(block.size(), 1.0);
      for (size_t i = 0; i < block.size(); ++i) {
        if (removed[i] == 0)
          block.factors[i] = finite(block.factors[i] * factors[i] * ruled[i], stage);
      }
      factors.clear();
    }
    block.remove(removed.data());
  });
  writer.finish();
  return output.finish();
}

Store with_facts(Context& context, const Store& made, const std::map<std::string, double>& facts) {
  if (made.info().history.empty()) fail_usage("with_facts takes the store that a stage has made");
  Manifest manifest = manifest_of(made);
  StageRecord& stage = manifest.history.back();
  for (const auto& [name, value] : facts) stage.facts[name] = finite(value, {stage.scheme});
  const auto& before = made.data().temporary;
  const auto folder =
      std::make_shared<TemporaryFolder>(context, before ? before->sharing() : Sharing::alone);
  if (folder->is_mine())
    link_tables(context, made, folder->path(),
                [&](const std::string& name) { return folder->create(name); });
  return write_manifest(context, folder, manifest);
}

}  // namespace slim
