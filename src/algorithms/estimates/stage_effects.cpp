#include "algorithms/estimates/stage_effects.hpp"

#include <algorithm>

namespace slim {

std::vector<const StageRecord*> changing_stages(const StoreInfo& graph, std::size_t first) {
  const std::vector<StageRecord>& history = graph.history;
  std::vector<const StageRecord*> stages;
  for (std::size_t i = first; i < history.size(); ++i) {
    const std::string& after = i + 1 < history.size() ? history[i + 1].digest_before : graph.digest;
    if (history[i].digest_before != after) stages.push_back(&history[i]);
  }
  return stages;
}

bool gives_guarantee(const StageRecord& stage, Guarantee::Kind kind) {
  return std::ranges::count(stage.guarantees, kind, &Guarantee::kind) > 0;
}

bool is_lossy_summary(const StageRecord& stage) {
  const auto is_exact = [](const Guarantee& guarantee) {
    return guarantee.kind == Guarantee::Kind::neighbourhood_error && guarantee.bound == 0;
  };
  return stage.facts.contains("superedges") && std::ranges::none_of(stage.guarantees, is_exact);
}

std::string parameter_of(const StageRecord& stage, const std::string& name,
                         const std::string& fallback) {
  const auto found = stage.parameters.find(name);
  return found != stage.parameters.end() ? found->second : fallback;
}

}  // namespace slim
