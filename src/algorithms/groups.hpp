// Self-loops, and the groups of a graph whose vertices were merged. A group's self-loop has the
// strength of the edges inside it.
#pragma once

#include "algorithms/workspace.hpp"

namespace slim {

/// The absolute strength of each vertex's self-loop.
VertexArray<double> loop_strengths(Context& context, const Store& graph);
/// The same on the workspace's vertices.
VertexArray<double> loop_strengths(const Workspace& work);

/// Whether a stage has merged some of the graph's vertices, so that its self-loops stand for edges.
bool has_groups(const Workspace& work);

/// For each stand-in, how many other vertices it stands for.
VertexArray<u32> further_members(const Workspace& work);

}  // namespace slim
