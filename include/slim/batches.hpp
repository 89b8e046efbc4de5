// Graphs from memory and back, a batch at a time, so that neither side holds them whole.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "slim/io.hpp"

namespace slim {

/// Takes the edges of a new graph, in any order and in batches of any size, from one thread at a
/// time. Ids are numbers or names; among names, a number stands for its decimal form.
class GraphBuilder {
 public:
  /// The spans are of one length, but `weights` is empty in a graph without weights. A weight must
  /// be finite, and a name 1 to 1,024 bytes of UTF-8.
  virtual void add_edges(std::span<const std::uint64_t> sources,
                         std::span<const std::uint64_t> targets,
                         std::span<const double> weights) = 0;
  virtual void add_edges(std::span<const std::string> sources, std::span<const std::string> targets,
                         std::span<const double> weights) = 0;

  /// Vertices that stay even without an edge.
  virtual void add_vertices(std::span<const std::uint64_t> ids) = 0;
  virtual void add_vertices(std::span<const std::string> ids) = 0;

 protected:
  ~GraphBuilder() = default;
};

/// Builds a temporary store from what `fill` gives the builder, within the budget. The graph has
/// weights if `weights_are` is set. Of the other options, `directed`, `duplicates` and `drop_loops`
/// apply. `fill` must not use the context, except to cancel it.
Store build_graph(Context& context, const std::function<void(GraphBuilder&)>& fill,
                  const ImportOptions& options = {}, ImportReport* report = nullptr);

/// A batch of edges in the input's own ids.
struct Edges {
  /// Empty if `StoreInfo::named`; the names are filled instead.
  std::vector<std::uint64_t> sources{};
  std::vector<std::uint64_t> targets{};
  std::vector<std::string> source_names{};
  std::vector<std::string> target_names{};
  /// As an export would write them; empty if it would write none.
  std::vector<double> weights{};
  /// What the schemes have multiplied each edge by, or 1; empty unless they were asked for.
  std::vector<double> factors{};

  [[nodiscard]] std::size_t size() const { return sources.size() + source_names.size(); }
};

struct ReadOptions {
  ExportWeights weights = ExportWeights::automatic;
  bool factors = false;
  bool both_directions = false;  ///< Gives each undirected edge twice.
  /// Gives each vertex's position among the sorted ids, from 0, in place of its id or name.
  bool renumber = false;
  /// The most edges in a batch. There are fewer if the budget is tight.
  std::size_t batch_edges = 1 << 16;
};

/// Reads a graph's edges, self-loops included, sorted by source and then target. It works ahead on
/// the context's threads, and is the context's one operation until it ends or is destroyed.
class EdgeReader {
 public:
  /// The context must outlive the reader.
  EdgeReader(Context& context, const Store& graph, const ReadOptions& options = {});
  ~EdgeReader();

  /// Fills `edges` with the next batch, which is never empty. False after the last.
  bool next(Edges& edges);

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace slim
