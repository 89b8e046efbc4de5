// Balanced sampling: a random spanning forest, then the edges that matter most to one of their ends
// up to the exact size, then one factor for each vertex that restores its weighted degree.
//
// An edge stays with probability about (Y / load)^0.8, between uniform sampling, which starves the
// small vertices, and spectral sampling, which at small sizes leaves hubs too few edges for any
// factor to mend. The forest ignores degrees for the same reason. With `weights=no` there are no
// factors, and the sample itself is brought into proportion; see degree_quotas.hpp.
//
// Six passes over the input and ten over the result, in 16 bytes a vertex or 28 if directed, and 4
// more with strengths. Quotas take eight more passes over the input, in 20 bytes a vertex or 40.
#include "kernels/edge/stage_writer.hpp"
#include "schemes/balanced/degree_quotas.hpp"
#include "schemes/balanced/flow_balance.hpp"
#include "system/parallel.hpp"

namespace slim {
namespace {

/// Short edges first if there are lengths, and strong ones more often if there are strengths.
void keep_balanced_forest(Context& context, const Store& input, EdgeSelection& selection) {
  const Factors factors(context, input);
  const Random random = stage_random(context, input);
  const bool lengths = input.info().weights == WeightKind::lengths;
  selection.keep_forest([&](const EdgeBlock& block, Vec<u64>& out) {
    constexpr u64 kTieBits = 0xfffff;
    out.resize(block.size());
    for (size_t i = 0; i < block.size(); ++i) out[i] = random.bits(block.keys[i]);
    if (lengths) {
      for (size_t i = 0; i < block.size(); ++i)
        out[i] = (ordered_bits(block.weights[i]) & ~kTieBits) | out[i] >> 44;
    } else if (!factors.all_one()) {
      Vec<double> strengths;
      factors.strengths(block, strengths);
      for (size_t i = 0; i < block.size(); ++i) {
        out[i] = strengths[i] == 0
                     ? ~u64{0}
                     : ordered_bits(random.unit(block.keys[i]) / std::abs(strengths[i]));
      }
    }
  });
}

/// With fewer edges than vertices, favouring the small vertices would strip the hubs. Adding this
/// to every load moves the sample towards a uniform one.
double load_offset(u64 edges, u64 kept, u64 vertices) {
  if (kept == 0 || kept >= vertices) return 0;
  const double shortage = static_cast<double>(vertices) / static_cast<double>(kept);
  return static_cast<double>(edges) / static_cast<double>(vertices) * (shortage * shortage - 1);
}

Store sample_by_load(Context& context, const Store& input, Stage& stage, EdgeSelection& selection,
                     const FlowBalance& balance) {
  const double offset =
      load_offset(input.info().edges, selection.size(), balance.active_vertices());
  PerWorker<Vec<double>> spaces(context);
  const double threshold = selection.choose(
      [&, random = stage_random(context, input)](const EdgeBlock& block, Vec<u64>& out) {
        Vec<double>& loads = spaces.local();
        balance.loads(block, loads);
        out.resize(block.size());
        for (size_t i = 0; i < block.size(); ++i) {
          const auto draw = static_cast<float>(random.unit(block.keys[i]));
          out[i] = priority_of(draw * std::sqrt(std::sqrt(draw)) * (loads[i] + offset),
                               random.bits(block.keys[i]));
        }
      });
  stage.facts = {{"threshold", threshold}};
  return selection.write(stage);
}

Store sample_by_quota(Context& context, const Store& input, Stage& stage,
                      EdgeSelection& selection) {
  const DegreeQuotas quotas(context, input, selection);
  selection.choose([&](const EdgeBlock& block, Vec<u64>& out) { quotas.prioritize(block, out); });
  return selection.write(stage);
}

/// Factors cannot mend a directed sample of very few arcs a vertex unless it is in proportion.
bool needs_quotas(const StoreInfo& info, u64 kept) {
  return info.directed && 2 * kept < 5 * info.vertices && !info.reweighted &&
         info.weights != WeightKind::strengths;
}

/// `kept`, with the fitted factors added to the stage that made it.
Store with_factors(Context& context, const Store& input, const Store& kept, Stage stage,
                   FlowBalance& balance) {
  stage.factors = {balance.fit(kept)};
  StoreWriter output(context, kept);
  output.manifest().history.pop_back();
  record_stage(output, input, stage);
  output.copy_table(kept, kEdgeTable);
  return output.finish();
}

Store run_balanced(Context& context, const Store& input, const Arguments& arguments) {
  const StoreInfo& info = input.info();
  const u64 edges = edges_to_keep(info, arguments.real("keep"));
  const bool connected = arguments.flag("connected");
  const bool weights = arguments.flag("weights") && edges < info.edges;
  const bool quotas = !weights || needs_quotas(info, edges);
  const u64 forest = connected ? info.vertices * sizeof(u64) : 0;
  const u64 work =
      std::max(forest + (quotas ? DegreeQuotas::bytes_needed(info) : strength_sum_bytes(input)),
               weights ? FlowBalance::bytes_needed(input) : 0);
  require_memory(context,
                 work + Factors::bytes_needed(input) + EdgeSelection::bytes_needed(info, false),
                 "balanced");

  Stage stage = stage_of(arguments);
  EdgeSelection selection(context, input, edges);
  if (connected) keep_balanced_forest(context, input, selection);
  std::optional<Store> kept;
  if (quotas) kept = sample_by_quota(context, input, stage, selection);
  if (kept && !weights) return *kept;
  FlowBalance balance(context, input);
  if (!kept) kept = sample_by_load(context, input, stage, selection, balance);
  return with_factors(context, input, *kept, stage, balance);
}

}  // namespace

SchemeEntry balanced_scheme() {
  return {
      "balanced",
      "a spanning forest and a sample by degree, reweighted to keep every vertex's degree",
      "components, exact size",
      {keep_parameter(),
       Parameter::flag("weights", true, "no: even out the degrees, for tools that ignore weights"),
       connected_parameter(true)},
      [](const Arguments& arguments) { arguments.require_one_of({"keep"}); },
      run_balanced};
}

}  // namespace slim
