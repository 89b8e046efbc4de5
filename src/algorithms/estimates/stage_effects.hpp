// What a stage in a store's history did to the graph, as far as its record tells.
#pragma once

#include "slim/store.hpp"

namespace slim {

/// The stages from number `first` on whose output differs from their input.
std::vector<const StageRecord*> changing_stages(const StoreInfo& graph, std::size_t first = 0);

bool gives_guarantee(const StageRecord& stage, Guarantee::Kind kind);

/// Whether the stage wrote a summary that may stand for edges that its input lacks.
bool is_lossy_summary(const StageRecord& stage);

/// The stage's parameter, or `fallback` if it recorded none of that name.
std::string parameter_of(const StageRecord& stage, const std::string& name,
                         const std::string& fallback = {});

}  // namespace slim
