#pragma once

#include "import/graph_sink.hpp"

namespace slim {

/// Applies the options that change the edges themselves, whatever format they come from: it marks
/// the sides of a bipartite graph, and gives each edge the weight 1 if repeats are to be counted.
class ShapingSink final : public GraphSink {
 public:
  ShapingSink(GraphSink& sink, const ImportOptions& options) : sink_(sink), options_(options) {}

  void begin(const GraphHeader& header) override;
  void declare_vertices(u64 first, u64 count) override { sink_.declare_vertices(first, count); }
  void add(const EdgeBatch& batch) override;
  bool begin_sorted() override { return two_sides_ != true && !counting_ && sink_.begin_sorted(); }
  void add_sorted(const SortedArcs& next) override { sink_.add_sorted(next); }

 private:
  GraphSink& sink_;
  const ImportOptions& options_;
  std::string first_origin_;
  std::optional<bool> two_sides_;
  bool counting_ = false;
};

}  // namespace slim
