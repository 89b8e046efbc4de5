#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "slim/store.hpp"

namespace slim {

/// One number for each vertex, in memory while the budget has room and in scratch space when not.
/// Copies are cheap and share the numbers.
class VertexValues {
 public:
  /// Calls `value` for each vertex, in ascending order.
  VertexValues(Context& context, std::uint64_t size, const std::function<double(Vertex)>& value);

  [[nodiscard]] std::uint64_t size() const;
  /// Fills `out` with the values from vertex `first` on. Safe for several threads.
  void read(std::uint64_t first, std::span<double> out) const;

  /// For the library's own use.
  struct Data;
  explicit VertexValues(std::shared_ptr<Data> data) : data_(std::move(data)) {}

 private:
  std::shared_ptr<Data> data_;
};

/// Gives each vertex of a graph its class as a number, or NaN if it has none.
using LabelSource = std::function<VertexValues(Context&, const Store&)>;

/// The labels in a text file of `id label` rows, which is read when they are asked for.
LabelSource labels_in(const std::filesystem::path& file);

/// Each algorithm uses the options that concern it.
struct AlgorithmOptions {
  static constexpr std::uint64_t kAllSources = ~std::uint64_t{0};
  static constexpr std::uint64_t kMostClasses = 4096;

  /// The ids at which searches start. Without any, `samples` vertices that have an edge are drawn
  /// with the context's seed; 0 means the algorithm's own default.
  std::vector<std::string> sources{};
  std::uint64_t samples = 0;
  /// `pagerank` and `ppr` run exactly this many rounds. Unset, they run until the scores converge.
  std::optional<unsigned> iterations{};
  double damping = 0.85;
  /// Matchings and edge covers are optimal, which takes the whole graph in memory.
  bool exact = false;
  /// False leaves out `AlgorithmResult::columns`, which can save time and memory.
  bool columns = true;
  /// The known classes, from which the `labels` algorithm learns and by which it is scored. In a
  /// check they are read for the original graph.
  LabelSource labels{};
  /// False leaves out `AlgorithmResult::estimate`, which can take longer than the algorithm.
  bool estimate = true;
};

enum class Exactness {
  exact,
  estimate,   ///< From a sample.
  heuristic,  ///< Valid, but perhaps not the best.
};
std::string_view to_string(Exactness exactness);

/// A figure of the original graph, estimated from a sample of its edges alone.
struct Estimate {
  std::string figure;  ///< "triangles", "transitivity" or "total_strength".
  double value = 0;
  double low = 0;  ///< From `low` to `high` is a 95% confidence interval.
  double high = 0;
};

struct AlgorithmResult {
  struct Figure {
    std::string name;  ///< "value" for the algorithm's main figure.
    std::string label;
    double value = 0;
  };
  struct Column {
    std::string name;
    VertexValues values;
    bool of_vertices = false;  ///< The values are vertex numbers, with NaN for none.
  };

  std::string algorithm;
  std::vector<Figure> figures{};
  /// A search from several sources has a column of each name for each source.
  std::vector<Column> columns{};
  std::vector<Vertex> sources{};
  std::vector<double> samples{};  ///< For `laplacian`, the quadratic form on each vector.
  Exactness exactness = Exactness::exact;
  std::string method{};  ///< In words, where there is more to say than the algorithm's name.
  double seconds = 0;    ///< Without building adjacency lists, which algorithms share.
  /// For `pagerank`. It leaves out a first round of several, which also prepares the others.
  double seconds_per_round = 0;
  /// Empty unless a stage has changed the graph: it says that the figures are not the original's.
  std::string caveat{};
  /// With a caveat, `triangles`, `clustering` and `strengths` give one of these two.
  std::optional<Estimate> estimate{};
  std::string no_estimate{};  ///< The reason.

  /// Both throw a usage error if there is none of this name.
  [[nodiscard]] double figure(std::string_view name = "value") const;
  [[nodiscard]] const VertexValues& column(std::string_view name) const;
};

/// "degrees", "components", "pagerank", ...
std::vector<std::string> algorithm_names();

AlgorithmResult run_algorithm(Context& context, std::string_view name, const Store& graph,
                              const AlgorithmOptions& options = {});

}  // namespace slim
