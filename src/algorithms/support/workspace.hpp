// What an algorithm is given, and where it puts what it finds.
#pragma once

#include <limits>
#include <map>

#include "algorithms/support/vertex_values.hpp"
#include "base/fail.hpp"
#include "slim/algorithms.hpp"
#include "slim/passes.hpp"
#include "slim/random.hpp"
#include "slim/schemes.hpp"
#include "system/progress.hpp"
#include "traverse/lists/adjacency.hpp"
#include "traverse/search/path_search.hpp"
#include "traverse/strength_sums.hpp"

namespace slim {

/// The choices that must be the same on all the graphs that are compared.
struct Plan {
  /// Checks the options, and that the sources are vertices of `graph`.
  Plan(const Store& graph, AlgorithmOptions chosen, bool for_check);

  /// Fills in `labels`, if the options have any.
  void read_labels(Context& context);

  AlgorithmOptions options;
  bool comparing;
  Store reference;  ///< The graph whose vertices are sampled.
  std::vector<Vertex> given_sources;
  std::map<u64, std::vector<Vertex>> sampled_sources;  ///< By their number.
  u64 possible_sources = 0;                            ///< How many vertices those were drawn from.
  std::optional<bool> cut_with_metis;
  std::optional<VertexValues> labels;
};

/// One graph, and what the algorithms that run on it share.
class Workspace {
 public:
  Workspace(Context& job, const Store& store, Plan& shared)
      : Workspace(job, store, shared, {}, store) {}
  /// For the graph `given`, which has been put on the reference graph's vertices as `store`.
  /// `representatives`, if set, has for each vertex the one that it was collapsed into, or itself.
  /// Collapsed vertices have no edges in `store`.
  Workspace(Context& job, Store store, Plan& shared,
            std::optional<VertexArray<Vertex>> representatives, Store given);

  Context& context;
  const Store graph;
  const Store as_given;
  Plan& plan;
  const u64 vertices;
  const EdgePasses edges;

  /// For an algorithm of many rounds; see `EdgePasses::Expect`.
  void expect_many_passes() { EdgePasses(context, graph, EdgePasses::Expect::many); }

  /// Each vertex's sum of absolute strengths. Only the first call takes a pass. Do not change them.
  const BothEnds<double>& strengths();

  [[nodiscard]] bool has_collapsed() const { return stand_ins_.has_value(); }
  /// For a few vertices; this may cost a read from the disk.
  [[nodiscard]] Vertex representative(Vertex vertex) const {
    return stand_ins_ ? stand_ins_->get(vertex) : vertex;
  }
  [[nodiscard]] u64 collapsed_count() const;
  /// For each vertex, the value of its stand-in.
  [[nodiscard]] VertexValues at_stand_ins(const VertexValues& values) const;
  /// For each stand-in, the sum of the whole numbers that the vertices of its group have.
  [[nodiscard]] VertexArray<u64> group_sums(const VertexValues& amounts) const;

  /// Random numbers that are the same on every graph, and unrelated to any scheme's.
  [[nodiscard]] Random random(std::string_view purpose) const;

  /// The given sources, or else a sample: of the size that the options say or `fallback`, and at
  /// most `most`. They are the reference graph's vertices, which may have stand-ins here.
  const std::vector<Vertex>& sources(u64 fallback, u64 most = AlgorithmOptions::kAllSources);

  /// Whether a sample holds every vertex that has an edge out.
  [[nodiscard]] bool are_all(const std::vector<Vertex>& sample) const {
    return plan.given_sources.empty() && sample.size() == plan.possible_sources;
  }

  /// The adjacency lists, kept until others are asked for. Refuses `purpose` unless the memory also
  /// holds a value of each of the types `Kept` for each vertex.
  template <typename... Kept>
  const Adjacency& lists(Adjacency::Direction direction, Adjacency::Values values,
                         std::string_view purpose,
                         Adjacency::Reads reads = Adjacency::Reads::many) {
    return lists_beside(kSizeOf<Kept...>, direction, values, purpose, reads);
  }
  /// The lists for a `PathSearch` and its tree.
  const Adjacency& lists_for_paths(Adjacency::Direction direction, bool by_weight,
                                   std::string_view purpose) {
    return by_weight
               ? lists<PathSearch::InHops, PathSearch::Heap, Vertex>(
                     direction, Adjacency::Values::weights, purpose)
               : lists<PathSearch::InHops, Vertex>(direction, Adjacency::Values::none, purpose);
  }
  /// The same refusal for an algorithm that needs no lists, but may sort.
  template <typename... Kept>
  void keep_in_memory(std::string_view purpose) {
    require_room(kSizeOf<Kept...>, purpose);
  }
  void drop_lists() { lists_.reset(); }
  /// A count for each vertex that several algorithms of a check need. Only the first computes it.
  template <typename Count>
  Buffer<Count> shared_counts(const std::string& name,
                              const std::function<Buffer<Count>()>& compute);

  /// The time that algorithms would have taken so far if they shared their lists and nothing else.
  [[nodiscard]] double seconds() const { return watch_.seconds() + seconds_offset_; }

 private:
  const Adjacency& lists_beside(u64 vertex_bytes, Adjacency::Direction direction,
                                Adjacency::Values values, std::string_view purpose,
                                Adjacency::Reads reads);
  void require_room(u64 vertex_bytes, std::string_view purpose);

  std::optional<VertexArray<Vertex>> stand_ins_;
  std::optional<BothEnds<double>> strengths_;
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
  void add_column(std::string name, const VertexValues& values);
  void add_column(std::string name, const std::function<double(Vertex)>& value);
  /// The same for a column of vertices, in which NaN or `kNoVertex` means none.
  void add_vertex_column(std::string name, const VertexValues& values);
  void add_vertex_column(std::string name, std::span<const Vertex> values);

  std::vector<double> figures;
  AlgorithmResult result;

 private:
  const Workspace& workspace_;
};

/// The sources of an algorithm that has columns for each, and so cannot have many: 8 in a check and
/// else 1, unless the options say otherwise.
const std::vector<Vertex>& few_sources(Workspace& work, Findings& findings);

/// Throws `NotApplicable` for a vertex's sum of strengths that is unsafe to divide by.
inline void refuse_extreme_strength(double sum) {
  if (sum == 0 || (sum > 1e-280 && sum < 1e280)) return;
  throw NotApplicable(fmt::format(
      "a vertex's strengths add up to {}, too extreme to work with; scale the weights", sum));
}

/// For `for_each_vertex`: adds up a count, and keeps the greatest of values that are not negative.
template <typename T>
struct CountAndGreatest {
  u64 count;
  T greatest;

  void operator+=(const CountAndGreatest& more) {
    count += more.count;
    greatest = std::max(greatest, more.greatest);
  }
};

/// `part / whole`, or 0 if the whole is 0.
template <typename Part, typename Whole>
double share_of(Part part, Whole whole) {
  return whole == 0 ? 0 : static_cast<double>(part) / static_cast<double>(whole);
}

}  // namespace slim
