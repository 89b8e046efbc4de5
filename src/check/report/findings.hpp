// A check's results in plain sentences, with which both the terminal and the page open.
#pragma once

#include "base/types.hpp"
#include "slim/check.hpp"

namespace slim {

/// "Good: pagerank.kl is 0.01; good is up to 0.02, and fair up to 0.2."
std::string plain_verdict(const CheckResult& result);

/// What to try, whether the requirements are met, what failed, and then what a newcomer asks first.
std::vector<std::string> plain_findings(const CheckResult& result);

/// "it is 0.03", or why there is no value.
std::string found_for(const RequirementResult& bound);

/// 1 if there was nothing before.
inline double kept_share(u64 before, u64 after) {
  return before == 0 ? 1 : static_cast<double>(after) / static_cast<double>(before);
}

}  // namespace slim
