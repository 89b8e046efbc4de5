#pragma once

#include <optional>

#include "kernels/triangle/oriented_graph.hpp"
#include "slim/triangle_kernel.hpp"

namespace slim {

/// `run_triangle_kernel` in steps, so that several kernels can be tried on a graph that is oriented
/// once. All calls are collective.
class TriangleRun {
 public:
  /// Uses only the stage's name and what it says that the kernels need; `finish` records the stage.
  TriangleRun(Context& context, const Store& input, const Stage& stage,
              const TriangleOptions& options);

  /// Runs a kernel on the input, and forgets what an earlier one did.
  void apply(const detail::TriangleLoop& loop);
  /// The edges, or arcs, that the last kernel removed.
  [[nodiscard]] u64 removed() const;
  /// Writes the last kernel's result. No other call may follow.
  Store finish(const Stage& stage);

 private:
  Context& context_;
  Store input_;
  std::string name_;
  TriangleOptions options_;
  std::optional<OrientedGraph> graph_;
  Buffer<u32> degrees_;
  Array triangles_;
  Array marks_;
  Array factors_;
};

}  // namespace slim
