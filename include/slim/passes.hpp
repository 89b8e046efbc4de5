#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "slim/edge.hpp"

namespace slim {

/// A pass's name in progress reports, and which members of `Edge` its kernel will call.
struct Pass {
  std::string name;
  bool weights = false;
  bool strengths = false;
  bool degrees = false;
};

/// How many edges `EdgePasses::keep_best` keeps.
struct Quota {
  std::uint64_t edges = 0;
  /// Keeps the components: the spanning forest with the highest scores stays, and counts towards
  /// `edges`. If the forest alone has more, the error names the least size that works.
  bool connected = false;
  /// Called with the lowest score that stays. It may change the stage before that is recorded.
  std::function<void(double score, Stage&)> on_cut{};
  /// With `connected`: the stage's factors pass over the bridges, which were certain to stay.
  bool exact_bridges = false;
};

/// An edge's position in the ordered list of its source's edges, and in that of its target's,
/// counted from 1.
struct Positions {
  std::uint32_t at_source;
  std::uint32_t at_target;
};

/// Whether a vertex of a directed graph has one list for all its arcs, or one for those in and one
/// for those out.
enum class Counting { all_arcs, by_direction };

class Traversal;

namespace detail {

/// All that the engine needs to run one pass: the loop around the kernel, and its arrays.
struct PassPlan {
  PassPlan(Pass needs, std::vector<Use> arrays, EdgeLoop kernel)
      : pass(std::move(needs)), uses(std::move(arrays)), loop(std::move(kernel)) {}

  Pass pass;
  std::vector<Use> uses;
  EdgeLoop loop;
  bool own_factors = false;  ///< The loop reads `EdgeColumns::own_factors`.
};

void run_pass(Traversal& edges, PassPlan plan);
/// The plan's first array has a mark for each edge.
void run_marked_pass(Traversal& edges, PassPlan plan);
void run_pass_in_order(Traversal& edges, PassPlan plan);
Store run_edge_stage(Traversal& edges, const Stage& stage, std::vector<Use> uses, EdgeLoop loop);
Store keep_best_edges(Traversal& edges, const Stage& stage, const Quota& quota,
                      std::vector<Use> uses, EdgeLoop loop);
std::uint64_t connect_edges(Traversal& edges, EdgeItems& marks, PassPlan plan);
std::uint64_t mark_best_edges(Traversal& edges, EdgeItems& marks, std::uint8_t mark,
                              std::uint64_t count, PassPlan plan);
EdgeArray<Positions> find_positions(Traversal& edges, PassPlan plan, Counting counting);

}  // namespace detail

/// Passes over the edges of one graph, in any budget; self-loops are not among them.
///
/// Each takes a kernel and then any number of `arrays`, such as `sums.sum_at_target()`; see
/// arrays.hpp. The kernel is called with the `Edge` and a parameter for each of those, from many
/// threads at once. If the arrays do not fit in memory, the edges are cut into tiles and the arrays
/// are streamed past them. The results are the same for any budget, threads and MPI ranks; under
/// MPI all ranks make the same calls.
class EdgePasses {
 public:
  enum class Expect {
    few,
    many,  ///< The edges are copied in a cache-friendly order first, if that speeds the passes up.
  };

  /// Objects that exist at the same time for one store share its tiles and degrees.
  EdgePasses(Context& context, const Store& graph, Expect passes = Expect::few);

  [[nodiscard]] Context& context() const;
  [[nodiscard]] const Store& graph() const;

  /// Counted on the first call. In an undirected graph both are the same array. Do not change them.
  [[nodiscard]] VertexArray<std::uint32_t> out_degrees() const;
  [[nodiscard]] VertexArray<std::uint32_t> in_degrees() const;

  /// The triangles that each edge lies in; both arcs of a pair have the same count. Unlike all else
  /// here, counting them keeps the vertices in memory.
  [[nodiscard]] EdgeArray<std::uint32_t> triangles() const;

  /// A sample of about half a million edges, on the same vertices and the same in every run; or all
  /// the edges if the graph is small or has weights or factors. `Edge`s of the sample report the
  /// degrees in the sample. Call this before asking for the graph's degrees, and one pass does
  /// both.
  [[nodiscard]] EdgePasses sample() const;

  /// Calls `kernel(const Edge&, ...)` for each edge.
  template <typename Kernel, typename... Arrays>
  void for_each(const Pass& pass, const Kernel& kernel, Arrays... arrays) const {
    detail::run_pass(*edges_,
                     {pass, {arrays.use...}, detail::reading_loop<void, Arrays...>(kernel)});
  }

  /// Calls `kernel(const Edge&, std::uint8_t mark, ...)` for each edge whose mark is not 0. This is
  /// faster than a test in the kernel. No other `EdgeArray` may be among the arrays.
  template <typename Kernel, typename... Arrays>
  void for_each_marked(const Pass& pass, const EdgeArray<std::uint8_t>& marks, const Kernel& kernel,
                       Arrays... arrays) const {
    static_assert(((Arrays::at != detail::Use::At::edge) && ...));
    const auto mark = marks.reading();
    detail::run_marked_pass(
        *edges_, {pass,
                  {mark.use, arrays.use...},
                  detail::reading_loop<void, decltype(marks.reading()), Arrays...>(kernel)});
  }

  /// Calls `visit(const Edge&)` for one edge at a time, by source and then by target. Every
  /// rank visits all. Degrees, if the pass asks for them, must fit in memory.
  template <typename Visit>
  void for_each_in_order(const Pass& pass, const Visit& visit) const {
    detail::run_pass_in_order(*edges_, {pass, {}, detail::reading_loop<void>(visit)});
  }

  /// Calls `kernel(Edge&, ...)` for each edge, and returns the graph that is left.
  template <typename Kernel, typename... Arrays>
  [[nodiscard]] Store rewrite(const Stage& stage, const Kernel& kernel, Arrays... arrays) const {
    return detail::run_edge_stage(*edges_, stage, {arrays.use...},
                                  detail::judging_loop<Arrays...>(kernel));
  }

  /// Returns the graph of exactly the `quota.edges` edges with the highest `score(const Edge&,
  /// ...)`, a `double`. Ties are broken at random and NaN comes last. `score` is called several
  /// times for each edge, so it may only read. The stage gains the guarantees that follow.
  template <typename Score, typename... Arrays>
  [[nodiscard]] Store keep_best(const Stage& stage, const Quota& quota, const Score& score,
                                Arrays... arrays) const {
    static_assert(((Arrays::to == detail::Use::To::read) && ...));
    return detail::keep_best_edges(*edges_, stage, quota, {arrays.use...},
                                   detail::reading_loop<double, Arrays...>(score));
  }

  /// Restores the components. The edges whose marks are not 0 are taken as chosen; this marks
  /// further ones with 1, those of the highest `score` first, until the chosen edges connect all
  /// that the graph does. Returns how many it marked. `score` is as in `keep_best`.
  template <typename Score, typename... Arrays>
  [[nodiscard]] std::uint64_t connect(const Pass& pass, const EdgeArray<std::uint8_t>& marks,
                                      const Score& score, Arrays... arrays) const {
    static_assert(((Arrays::to == detail::Use::To::read) && ...));
    return detail::connect_edges(
        *edges_, marks.data(),
        {pass, {arrays.use...}, detail::reading_loop<double, Arrays...>(score)});
  }

  /// Looks for bridges, the edges without which a component would fall apart, among the edges whose
  /// marks have any of the bits of `candidates`. Sets their marks to `mark`, and returns how many
  /// there are. Direction is ignored. It is fastest if the other edges connect most of the graph.
  [[nodiscard]] std::uint64_t mark_bridges(const EdgeArray<std::uint8_t>& marks,
                                           std::uint8_t candidates, std::uint8_t mark) const;

  /// Sets the marks of the `count` edges of the highest `score`, a `float`, to `mark`, and returns
  /// how many it set. Only scores above 0 count. Those edges are sorted, so they should be few.
  template <typename Score, typename... Arrays>
  [[nodiscard]] std::uint64_t mark_best(const Pass& pass, const EdgeArray<std::uint8_t>& marks,
                                        std::uint8_t mark, std::uint64_t count, const Score& score,
                                        Arrays... arrays) const {
    static_assert(((Arrays::to == detail::Use::To::read) && ...));
    return detail::mark_best_edges(
        *edges_, marks.data(), mark, count,
        {pass, {arrays.use...}, detail::reading_loop<float, Arrays...>(score)});
  }

  /// Sorts each vertex's edges by `order(const Edge&, ...)`, a `std::uint64_t`, and returns each
  /// edge's position at both its ends. The lowest comes first; ties go by source, then target.
  /// Takes two sorts of the edges.
  template <typename Order, typename... Arrays>
  [[nodiscard]] EdgeArray<Positions> positions(const Pass& pass, Counting counting,
                                               const Order& order, Arrays... arrays) const {
    return detail::find_positions(
        *edges_, {pass, {arrays.use...}, detail::reading_loop<std::uint64_t, Arrays...>(order)},
        counting);
  }

  /// For the library's own use.
  [[nodiscard]] Traversal& data() const { return *edges_; }

 private:
  std::shared_ptr<Traversal> edges_;
};

}  // namespace slim
