// Self-loops, and the groups of a graph whose vertices were merged.
#pragma once

#include "algorithms/support/workspace.hpp"
#include "traverse/strength_sums.hpp"

namespace slim {

/// The absolute strength of each self-loop, on the workspace's vertices.
VertexArray<double> loop_strengths(const Workspace& work);

/// Whether a stage has merged vertices and kept the edges inside each group as a self-loop.
bool keeps_inner_edges(const Workspace& work);

/// The strengths of those loops; all 0 if there are none of that kind.
VertexArray<double> inner_strengths(const Workspace& work);

/// For each group's representative (its stand-in), the number of other members; -1 for those.
VertexArray<i64> further_members(const Workspace& work);

}  // namespace slim
