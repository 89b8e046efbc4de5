// Jobs and small graphs for the tests.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "slim/store.hpp"
#include "system/file.hpp"

namespace slim::test {

struct JobOptions {
  unsigned threads = 3;
  u64 seed = 1;
  u64 working_memory = 0;   ///< What may be reserved; 0 leaves the whole of a 256 MiB budget.
  bool tiny_layout = true;  ///< Blocks of 64 edges and shards of 32 vertices.
  /// What vertex arrays may take. By default a job with `working_memory` has next to nothing for
  /// them, which forces many stripes on small graphs.
  u64 array_memory = 0;
};

/// A context with a temporary folder of its own, which is also its scratch space.
class Job {
 public:
  explicit Job(const JobOptions& options = {});
  ~Job();

  operator Context&() { return *context_; }  // NOLINT(google-explicit-constructor)
  [[nodiscard]] fs::path path(const std::string& name) const { return folder_ / name; }
  [[nodiscard]] const std::vector<std::string>& notices() const { return notices_; }

 private:
  fs::path folder_;
  std::vector<std::string> notices_;
  std::optional<Context> context_;
};

struct PlainEdge {
  u32 u = 0;
  u32 v = 0;
  double weight = 1;
  double factor = 1;

  auto operator<=>(const PlainEdge&) const = default;  // NOLINT(modernize-use-nullptr)
};

/// A simple graph on the ids 0 to vertices - 1, with its edges sorted and u < v if undirected.
struct PlainGraph {
  u32 vertices = 0;
  bool directed = false;
  WeightKind weights = WeightKind::none;
  std::vector<PlainEdge> edges{};

  /// Orders the edges and drops loops and duplicates.
  void tidy();
  /// Each vertex's neighbours, whatever the direction, ascending.
  [[nodiscard]] std::vector<std::vector<u32>> neighbours() const;
  bool operator==(const PlainGraph&) const = default;
};

/// Skewed degrees, isolated vertices, a clique and a star. Weights are whole numbers from 1 to 4,
/// so that many are tied.
PlainGraph random_graph(u64 seed, u32 vertices, u32 edges, bool directed = false,
                        WeightKind weights = WeightKind::none);

Store to_store(Context& context, const PlainGraph& graph);
/// The store's edges in vertex numbers, with their whole factors.
PlainGraph to_plain(Context& context, const Store& store);

/// Each vertex's component, named by its least vertex; found by depth-first search.
std::vector<u32> plain_components(const PlainGraph& graph);
/// Distances from `source` by Dijkstra's method, in hops or by weight; infinity if unreachable.
std::vector<double> plain_distances(const PlainGraph& graph, u32 source, bool by_weight);
/// The weight of a minimum spanning forest, by Prim's method.
double plain_forest_weight(const PlainGraph& graph);

std::string read_file(const fs::path& path);
void write_file(const fs::path& path, const std::string& content);
/// The names and contents of all the store's files.
std::string store_bytes(const Store& store);
/// The message of the `Error` that `action` throws; empty if it throws none.
std::string error_of(const std::function<void()>& action);

}  // namespace slim::test
