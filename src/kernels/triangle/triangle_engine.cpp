// Runs triangle kernels: one listing marks the oriented edges, one sort brings the marks into the
// store's order, and one pass rewrites the store.
#include "kernels/triangle/triangle_engine.hpp"

#include "base/fail.hpp"
#include "cluster/cluster.hpp"
#include "kernels/edge/stage_writer.hpp"
#include "kernels/needs.hpp"
#include "kernels/triangle/edge_results.hpp"
#include "kernels/triangle/listing.hpp"
#include "system/parallel.hpp"

namespace slim {
namespace {

Array column_of_ones(const OrientedGraph& graph) {
  Array column = graph.new_column(sizeof(double));
  const std::vector<double> ones(kMaxBlockItems, 1.0);
  parallel_ranges(graph.context(), column.size(), ones.size(),
                  [&](u64 begin, u64 end) { column.write(begin, end - begin, ones.data()); });
  return column;
}

u64 count_bytes(Context& context, const Array& column, u8 value) {
  std::atomic<u64> count{0};
  parallel_ranges(context, column.size(), 256 * kKiB, [&](u64 begin, u64 end) {
    Vec<u8> space;
    const u8* bytes = column.fetch(begin, end - begin, space);
    count += static_cast<u64>(std::count(bytes, bytes + (end - begin), value));
  });
  return count;
}

OrientedGraph::Needs needs_of(const Stage& stage, const TriangleOptions& options) {
  return {.weights = options.weights ? OrientedGraph::Weights::least : OrientedGraph::Weights::none,
          .vertex_bytes = stage.degrees ? sizeof(u32) : 0,
          .edge_bytes = sizeof(u8) + (stage.triangles ? sizeof(u32) : 0) +
                        (options.reweights ? sizeof(double) : 0)};
}

}  // namespace

u64 triangle_kernel_bytes(const StoreInfo& graph, const Stage& stage,
                          const TriangleOptions& options) {
  return OrientedGraph::bytes_needed(graph, needs_of(stage, options));
}

TriangleRun::TriangleRun(Context& context, const Store& input, const Stage& stage,
                         const TriangleOptions& options)
    : context_(context), input_(input), name_(stage.name), options_(options) {
  if (options.visit != TriangleOptions::Visit::all) {
    refuse_in_cluster(context, "a triangle kernel that does not visit all triangles");
  }
  if (options.reweights) refuse_in_cluster(context, "a triangle kernel that reweights");
  graph_.emplace(context, input, needs_of(stage, options));
  if (stage.triangles) triangles_ = tally_triangles(*graph_);
  if (stage.degrees) degrees_ = graph_->degrees();
}

void TriangleRun::apply(const detail::TriangleLoop& loop) {
  marks_ = {};
  factors_ = {};
  marks_ = graph_->new_column(sizeof(u8));
  if (options_.reweights) factors_ = column_of_ones(*graph_);
  const detail::TriangleSetting setting{&input_.info(), stage_random(context_, input_), options_,
                                        graph_->vertices().data(), degrees_.data()};
  const ListingPlan plan{.phase = name_,
                         .triangles = &triangles_,
                         .marks = &marks_,
                         .factors = options_.reweights ? &factors_ : nullptr};
  list_triangles(*graph_, plan, [&, visit = options_.visit](ListingTask& task) {
    task.for_each_step([&](const ListingStep& step) {
      const u8& mark = task.low.marks[step.uv];
      if (detail::is_settled(mark, visit)) return;
      task.for_each_fan(step, [&](const Fan& fan) {
        loop(setting, fan);
        return !detail::is_settled(mark, visit);
      });
    });
  });
  or_column_across(context_, marks_);
}

u64 TriangleRun::removed() const {
  if (!input_.info().directed) return count_bytes(context_, marks_, detail::kRemoved);
  return count_bytes(context_, flags_in_store_order(*graph_, marks_, detail::kRemoved), 1);
}

Store TriangleRun::finish(const Stage& stage) {
  degrees_ = {};
  triangles_ = {};
  const Array removed = flags_in_store_order(*graph_, marks_, detail::kRemoved);
  marks_ = {};
  if (factors_.exists()) factors_ = in_store_order(*graph_, factors_, 1.0);
  graph_.reset();
  return rewrite_edges(context_, input_, stage,
                       [&](const EdgeBlock& block, u8* flags, double* factors) {
                         removed.read(block.first, block.size(), flags);
                         if (factors_.exists()) factors_.read(block.first, block.size(), factors);
                         return factors_.exists();
                       });
}

Store detail::run_triangle_loop(Context& context, const Store& input, const Stage& stage,
                                const TriangleOptions& options, const TriangleLoop& loop) {
  TriangleRun run(context, input, stage, options);
  run.apply(loop);
  return run.finish(stage);
}

void detail::fail_option(const char* member) {
  fail_usage("the kernel needs TriangleOptions::{} turned on", member);
}

}  // namespace slim
