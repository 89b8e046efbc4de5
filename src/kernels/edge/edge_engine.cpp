// Runs edge kernels: the shards flow through one pipeline that reads, decodes, runs the kernel,
// encodes and writes.
#include "kernels/edge/stage_writer.hpp"
#include "kernels/triangle/triangle_counts.hpp"
#include "slim/edge_kernel.hpp"
#include "system/parallel.hpp"
#include "traverse/degrees.hpp"
#include "traverse/factors.hpp"

namespace slim {

Store detail::run_edge_loop(Context& context, const Store& input, const Stage& stage,
                            const std::function<bool(const EdgeColumns&)>& loop) {
  std::optional<EdgeTriangles> triangles;  // First, since counting takes all the memory.
  if (stage.triangles) triangles.emplace(context, input);
  std::optional<Factors> factors;
  if (stage.strengths) factors.emplace(context, input);
  const auto degrees = stage.degrees ? degrees_of(context, input) : nullptr;

  EdgeColumns common{&input.info(), stage_random(context, input)};
  common.strengths_known = stage.strengths;
  if (degrees) {
    common.out_degrees = degrees->out.data();
    common.in_degrees = degrees->in().data();
  }

  struct Space {
    Vec<u8> removed;
    Vec<u32> triangles;
    Vec<double> strengths;
    Vec<double> factors;
  };
  PerWorker<Space> spaces(context);
  return rewrite_edges(context, input, stage, [&](EdgeBlock& block) {
    Space& space = spaces.local();
    space.removed.resize(block.size());
    space.factors.resize(kMaxBlockItems, 1.0);
    EdgeColumns columns = common;
    columns.size = block.size();
    columns.keys = block.keys.data();
    columns.removed = space.removed.data();
    columns.factors = space.factors.data();
    if (triangles) columns.triangles = triangles->of(block, space.triangles);
    if (!block.weights.empty()) columns.weights = block.weights.data();
    if (factors && !factors->all_one()) {
      factors->strengths(block, space.strengths);
      columns.strengths = space.strengths.data();
    }
    if (loop(columns)) {
      for (size_t i = 0; i < block.size(); ++i) {
        if (space.removed[i] != 0) space.factors[i] = 1;
      }
      multiply_factors(block, space.factors.data(), stage);
      space.factors.clear();
    }
    block.remove(space.removed.data());
  });
}

}  // namespace slim
