#include "check/changes.hpp"

#include <algorithm>
#include <cmath>

#include "algorithms/estimates/stage_effects.hpp"

namespace slim {
namespace {

bool is_known_to_restore_strengths(const StageRecord* stage) {
  if (stage->scheme == "balanced") return parameter_of(*stage, "weights", "yes") == "yes";
  return stage->scheme == "spectral" || stage->scheme == "resistance" ||
         (stage->scheme == "uniform" && parameter_of(*stage, "reweight") == "yes") ||
         gives_guarantee(*stage, Guarantee::Kind::unbiased_laplacian);
}

bool stages_restore_strengths(const std::vector<const StageRecord*>& stages,
                              const StoreInfo& original, const StoreInfo& compressed) {
  if (std::ranges::all_of(stages, is_known_to_restore_strengths)) return true;
  // A user's kernel that gave factors. Those of `affinity` have another purpose.
  return stages.size() == 1 && stages[0]->scheme != "affinity" && compressed.reweighted &&
         !original.reweighted;
}

}  // namespace

u64 vertices_lost_to_stages(const StoreInfo& compressed, const Promises& promises) {
  if (promises.first_stage >= compressed.history.size()) return 0;
  const u64 before = compressed.history[promises.first_stage].vertices_before;
  return before - std::min(before, compressed.vertices);
}

Changes find_changes(Context& context, const Store& original, const StoreInfo& compressed,
                     const AlignedGraph& aligned, const Promises& promises) {
  const auto stages = changing_stages(compressed, promises.first_stage);
  const bool has_history = !compressed.history.empty();
  Changes changes{
      .may_add_edges =
          aligned.has_merged || promises.has_shortcuts() ||
          std::ranges::any_of(stages, [](const auto* stage) { return is_lossy_summary(*stage); }),
      .removed_vertices = aligned.removed > 0,
      .merged_vertices = aligned.has_merged,
      .restores_strengths =
          has_history && stages_restore_strengths(stages, original.info(), compressed),
      .other_input = promises.other_input};
  const bool made_from_original =
      has_history ? !promises.other_input : compressed.digest == original.info().digest;
  // Shortcuts are not foreign; the guarantee of distances answers for them.
  if (made_from_original && (!changes.may_add_edges || aligned.has_paths)) return changes;

  // Without a history, a graph has factors if an edge's strength is not what it was. Text may hold
  // fewer digits.
  constexpr double kRounding = 1e-5;
  const bool has_weights = compressed.weights != WeightKind::none;
  const auto compare_strengths = [&](double before, double after) {
    if (!has_history && has_weights && std::abs(after - before) > kRounding * std::abs(before))
      changes.restores_strengths = true;
  };
  scan_differences(
      context, original, aligned.graph,
      [&](const Difference& edge) { changes.foreign_edges += u64{!edge.lost}; }, compare_strengths);
  return changes;
}

}  // namespace slim
