// What a stage of `miniature` records. Its parameters name the method that was used.
#pragma once

#include "slim/store.hpp"

namespace slim {

inline constexpr const char* kLikenessFact = "likeness_mean";
/// 1 if either graph was too large to be measured exactly.
inline constexpr const char* kLikenessEstimatedFact = "likeness_estimated";
inline constexpr const char* kCandidatesFact = "candidates";

inline bool is_miniature(const StageRecord& stage) { return stage.scheme == "miniature"; }

inline constexpr std::string_view kMiniatureCaveat =
    "a part of the graph, and not an estimate of its totals";

}  // namespace slim
