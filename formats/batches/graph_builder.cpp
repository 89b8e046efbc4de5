// Builds stores from edges in the caller's memory.
#include <cmath>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "formats/table/table.hpp"
#include "slim/arrow.hpp"
#include "system/parallel.hpp"
#include "system/progress.hpp"

namespace slim {
namespace {

class Builder final : public GraphBuilder {
 public:
  Builder(Context& context, GraphSink& sink, bool weighted)
      : context_(context), sink_(sink), weighted_(weighted), phase_(context, "reading", 0) {}

  void add_edges(std::span<const u64> sources, std::span<const u64> targets,
                 std::span<const double> weights) override {
    pass_edges(sources, targets, weights);
  }
  void add_edges(std::span<const std::string> sources, std::span<const std::string> targets,
                 std::span<const double> weights) override {
    pass_edges(sources, targets, weights);
  }
  void add_vertices(std::span<const u64> ids) override { pass_vertices(ids); }
  void add_vertices(std::span<const std::string> ids) override { pass_vertices(ids); }

 private:
  /// So that a batch of the longest names fits a worker's allowance.
  template <typename Id>
  static constexpr u64 kGrain = std::is_same_v<Id, u64> ? typed::kTableSliceRows : 512;

  static u64 enter(u64 id, EdgeBatch& /*batch*/) { return id; }
  static u64 enter(const std::string& name, EdgeBatch& batch) {
    const std::string_view fault = typed::name_fault(name);
    if (!fault.empty()) fail("a vertex is called {}, {}", quote(name), fault);
    batch.named = true;
    return batch.add_name(name);
  }

  template <typename Id>
  void pass_edges(std::span<const Id> sources, std::span<const Id> targets,
                  std::span<const double> weights) {
    if (!weighted_ && !weights.empty())
      fail_usage("a batch has weights; set ImportOptions::weights_are to say what they mean");
    if (targets.size() != sources.size() || (weighted_ && weights.size() != sources.size())) {
      fail_usage("a batch has {} sources, {} targets and {} weights", sources.size(),
                 targets.size(), weights.size());
    }
    parallel_ranges(context_, sources.size(), kGrain<Id>, [&](u64 begin, u64 end) {
      EdgeBatch batch;
      batch.ends.resize(2 * (end - begin));
      for (u64 i = begin; i < end; ++i) {
        batch.ends[2 * (i - begin)] = enter(sources[i], batch);
        batch.ends[2 * (i - begin) + 1] = enter(targets[i], batch);
        if (!weighted_) continue;
        if (!std::isfinite(weights[i]))
          fail("the edge from {} to {} weighs {}", sources[i], targets[i], weights[i]);
        batch.weights.push_back(weights[i]);
      }
      sink_.add(batch);
      phase_.advance(end - begin);
    });
  }

  template <typename Id>
  void pass_vertices(std::span<const Id> ids) {
    parallel_ranges(context_, ids.size(), kGrain<Id>, [&](u64 begin, u64 end) {
      EdgeBatch batch;
      for (u64 i = begin; i < end; ++i) batch.vertices.push_back(enter(ids[i], batch));
      sink_.add(batch);
    });
  }

  Context& context_;
  GraphSink& sink_;
  bool weighted_;
  Phase phase_;
};

}  // namespace

Store build_graph(Context& context, const std::function<void(GraphBuilder&)>& fill,
                  const ImportOptions& options, ImportReport* report) {
  ImportReport counts;
  Store store = build_store(context, options, counts, [&](GraphSink& sink) {
    const WeightKind weights = options.weights_are.value_or(WeightKind::none);
    sink.begin({.origin = "the batches", .weights = weights});
    Builder builder(context, sink, weights != WeightKind::none);
    fill(builder);
  });
  if (report != nullptr) *report = counts;
  return store;
}

Store load_arrow(Context& context, ArrowArrayStream* stream, const ImportOptions& options,
                 ImportReport* report) {
  const typed::Table table = typed::arrow_table(stream, "the table");
  ImportReport counts;
  Store store = build_store(context, options, counts, [&](GraphSink& sink) {
    typed::TableLoader loader(context, options, sink);
    loader.add(table);
    loader.finish(counts);
  });
  if (report != nullptr) *report = counts;
  return store;
}

}  // namespace slim
