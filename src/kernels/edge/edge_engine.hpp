#pragma once

#include "traverse/pass/traversal.hpp"

namespace slim {

/// A stage's kernel, with all that the stage says it needs. Collective.
class StagePlan {
 public:
  StagePlan(Traversal& edges, const Stage& stage, std::vector<Use> uses, detail::EdgeLoop loop);

  PassPlan plan;

 private:
  std::optional<EdgeArray<u32>> triangles_;
};

}  // namespace slim
