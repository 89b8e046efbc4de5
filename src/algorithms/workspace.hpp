// What an algorithm is given, and where it puts what it finds.
#pragma once

#include <limits>
#include <map>

#include "slim/algorithms.hpp"
#include "slim/random.hpp"
#include "system/progress.hpp"
#include "traverse/adjacency.hpp"

namespace slim {

inline constexpr double kUnreachable = std::numeric_limits<double>::infinity();

/// Thrown by an algorithm that has no meaning on this graph. `check` skips it.
class NotApplicable : public Error {
 public:
  explicit NotApplicable(const std::string& reason) : Error(Kind::input, reason) {}
};

/// The choices that must be the same on all the graphs that are compared.
struct Plan {
  /// Checks the options, and that the sources are vertices of `graph`.
  Plan(const Store& graph, AlgorithmOptions chosen, bool for_check);

  AlgorithmOptions options;
  bool comparing;
  Store reference;  ///< The graph whose vertices are sampled.
  std::vector<Vertex> given_sources;
  std::map<u64, std::vector<Vertex>> sampled_sources;  ///< By their number.
  u64 possible_sources = 0;                            ///< How many vertices those were drawn from.
  std::optional<bool> cut_with_metis;
};

/// One graph, and what the algorithms that run on it share.
class Workspace {
 public:
  /// `stand_ins` is empty, or has for each vertex the one that it was collapsed into, or itself.
  /// Collapsed vertices have no edges in `store`.
  Workspace(Context& job, Store store, Plan& shared, std::span<const Vertex> stand_ins = {});

  Context& context;
  const Store graph;
  Plan& plan;
  const u64 vertices;

  [[nodiscard]] bool has_collapsed() const { return !stand_ins_.empty(); }
  [[nodiscard]] Vertex stand_in(Vertex vertex) const {
    return stand_ins_.empty() ? vertex : stand_ins_[vertex];
  }
  [[nodiscard]] bool is_collapsed(Vertex vertex) const { return stand_in(vertex) != vertex; }

  [[nodiscard]] u64 collapsed_count() const;

  /// Random numbers that are the same on every graph, and unrelated to any scheme's.
  [[nodiscard]] Random random(std::string_view purpose) const;

  /// The given sources, or else a sample: of the size that the options say or `fallback`, and at
  /// most `most`. They are the reference graph's vertices, which may have stand-ins here.
  const std::vector<Vertex>& sources(u64 fallback, u64 most = AlgorithmOptions::kAllSources);

  /// Whether a sample holds every vertex that has an edge out.
  [[nodiscard]] bool are_all(const std::vector<Vertex>& sample) const {
    return plan.given_sources.empty() && sample.size() == plan.possible_sources;
  }

  /// The adjacency lists, kept until others are asked for. Refuses `purpose` unless the budget
  /// also holds `vertex_bytes` for each vertex.
  const Adjacency& lists(Adjacency::Direction direction, Adjacency::Values values, u64 vertex_bytes,
                         std::string_view purpose);
  void drop_lists() { lists_.reset(); }
  /// A count for each vertex that several algorithms of a check need. Only the first computes it.
  template <typename Count>
  Buffer<Count> shared_counts(const std::string& name,
                              const std::function<Buffer<Count>()>& compute);

  /// The time that algorithms would have taken so far if they shared their lists and nothing else.
  [[nodiscard]] double seconds() const { return watch_.seconds() + seconds_offset_; }

 private:
  std::span<const Vertex> stand_ins_;
  std::unique_ptr<Adjacency> lists_;
  std::pair<Adjacency::Direction, Adjacency::Values> kind_{};
  std::map<std::string, std::pair<VertexValues, double>> shared_;  ///< With the time each took.
  Stopwatch watch_;
  double seconds_offset_ = 0;
};

class Findings {
 public:
  explicit Findings(const Workspace& workspace) : workspace_(workspace) {}

  template <typename... Numbers>
  void set_figures(Numbers... numbers) {
    figures = {static_cast<double>(numbers)...};
  }
  void describe(Exactness exactness, std::string method) {
    result.exactness = exactness;
    result.method = std::move(method);
  }

  /// Adds a column, if columns are wanted. A collapsed vertex gets its stand-in's value.
  void add_column(std::string name, const std::function<double(Vertex)>& value);
  /// The same for a column of vertices, in which `kNoVertex` means none.
  void add_vertex_column(std::string name, std::span<const Vertex> values);

  std::vector<double> figures;
  AlgorithmResult result;

 private:
  const Workspace& workspace_;
};

/// `part / whole`, or 0 if the whole is 0.
template <typename Part, typename Whole>
double share_of(Part part, Whole whole) {
  return whole == 0 ? 0 : static_cast<double>(part) / static_cast<double>(whole);
}

}  // namespace slim
