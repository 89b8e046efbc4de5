// The loss that a stage has recorded of itself, in words. See schemes/loss.hpp.
#pragma once

#include <span>

#include "slim/store.hpp"

namespace slim {

/// "strengths are off by 2.4% on average, and 0.0% in total; no vertex is without edges". Empty if
/// the stage recorded no loss.
std::string describe_loss(const StageRecord& stage);

/// Why the loss of these stages together makes their result poor, or nothing if it does not.
std::string why_poor(std::span<const StageRecord> stages);

/// Returns whether the stages that made `result` of `input` show it to be poor, and then warns.
bool warn_if_poor(Context& context, const StoreInfo& input, const StoreInfo& result);

}  // namespace slim
