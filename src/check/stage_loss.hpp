// The loss that a stage has recorded of itself, in words. See schemes/loss.hpp.
#pragma once

#include "slim/store.hpp"

namespace slim {

/// "strengths are off by 2.4% on average, and 0.0% in total; no vertex is without edges". Empty if
/// the stage recorded no loss.
std::string describe_loss(const StageRecord& stage);

/// Why that loss makes the result poor, or nothing if it does not.
std::string why_poor(const StageRecord& stage);

/// Gives notice of each poor stage that `result` has and `input` had not, with what to try.
void notice_poor_stages(Context& context, const StoreInfo& input, const StoreInfo& result);

}  // namespace slim
