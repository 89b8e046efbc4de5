#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <span>
#include <variant>

#include "slim/stage.hpp"

namespace slim {

/// Clusters around centres, by exponential shifts: an edge joins two clusters with probability
/// about `beta`, and no radius is much above ln n / beta hops.
struct LowDiameter {
  double beta = 0.2;
  /// If set, distances go by weight, and this much counts as one hop. Longer edges are not
  /// followed. No weight may be negative.
  std::optional<double> longest{};
};

/// Clusters by min-hash: the chance that two supervertices fall into one cluster is about the
/// Jaccard similarity of their neighbourhoods. Each round draws anew.
struct JaccardClusters {
  std::uint32_t largest = 128;  ///< The most supervertices in one cluster.
};

/// Vertices with the same label form a subgraph. Called from many threads at once.
using VertexLabels = std::function<std::uint64_t(Vertex)>;

/// A text file of `id cluster` lines. A vertex that it leaves out is a subgraph by itself.
struct MappingFile {
  std::filesystem::path path;
};

/// Assigns each vertex to a subgraph.
using Mapping = std::variant<LowDiameter, JaccardClusters, VertexLabels, MappingFile>;

/// What one round of a subgraph kernel did.
struct SubgraphRound {
  std::uint32_t number = 0;  ///< From 0.
  std::uint64_t subgraphs = 0;
  double radius = 0;  ///< Under `LowDiameter`, the greatest distance from a centre, in hops.
  std::uint64_t edges_removed = 0;
  std::uint64_t merges = 0;
};

struct SubgraphPlan {
  Mapping mapping;
  /// Called after each round. Unless it returns true, the graph that is left is mapped again for
  /// another round. It may change that round's mapping, and what the history will say. Unset means
  /// one round.
  std::function<bool(const SubgraphRound&, Mapping&, Stage&)> converged{};
  /// Hands over each subgraph one member at a time. For a kernel that can work so, this spreads a
  /// huge subgraph over all threads and reads the edges in sequence.
  bool member_by_member = false;
  /// If set, the kernel may merge vertices, and the result is stored as a summary in which no
  /// neighbourhood differs in more than this share of its degree. For undirected graphs without
  /// weights or factors.
  std::optional<double> summary_error{};
  /// The bytes that the kernel holds on each thread, to be counted against the budget.
  std::uint64_t thread_memory = 0;
};

class Subgraph;

namespace detail {

/// Part of one member's edges.
struct MemberEdges {
  Vertex member;
  std::span<const Vertex> neighbours;
  const double* weights;  ///< Null if the graph has none.
};

/// One thread's link to the engine. Absent columns are null.
class SubgraphWorker {
 public:
  virtual ~SubgraphWorker() = default;

  virtual void stream(std::span<const Vertex> members,
                      const std::function<void(const MemberEdges&)>& visit) = 0;
  [[nodiscard]] virtual std::uint32_t degree(Vertex vertex) const = 0;
  [[nodiscard]] virtual bool leads_to_centre(Vertex from, Vertex to, double weight) const = 0;
  virtual void remove_edges(std::span<const Vertex> members) = 0;
  virtual void remove(Vertex a, Vertex b) = 0;
  virtual void pin(Vertex a, Vertex b) = 0;
  virtual bool mark(Vertex vertex) = 0;
  virtual void merge(Vertex a, Vertex b) = 0;

  const StoreInfo* graph = nullptr;
  Random random{0, 0};
  std::uint32_t round = 0;
  const Vertex* subgraphs = nullptr;
  const Vertex* supervertices = nullptr;
  const std::uint32_t* supervertex_sizes = nullptr;
};

Store run_subgraph_rounds(Context& context, const Store& input, const Stage& stage,
                          const SubgraphPlan& plan, const std::function<void(Subgraph&)>& kernel);

}  // namespace detail

/// An edge as seen from a member of a subgraph, so every edge is seen from both its ends. In a
/// directed graph the two arcs of a pair are one edge. A copy is valid until the kernel returns.
class SubgraphEdge {
 public:
  SubgraphEdge(detail::SubgraphWorker& worker, Vertex member, Vertex neighbour, double weight)
      : worker_(&worker), member_(member), neighbour_(neighbour), weight_(weight) {}

  [[nodiscard]] Vertex member() const { return member_; }
  [[nodiscard]] Vertex neighbour() const { return neighbour_; }
  /// The input's weight, or 1.
  [[nodiscard]] double weight() const { return weight_; }

  /// The `id` of the neighbour's subgraph.
  [[nodiscard]] Vertex neighbour_subgraph() const { return worker_->subgraphs[neighbour_]; }
  [[nodiscard]] bool inner() const { return neighbour_subgraph() == worker_->subgraphs[member_]; }
  /// Under `LowDiameter`, whether a shortest path from the member to its centre begins here. Every
  /// member but the centre has such an edge.
  [[nodiscard]] bool leads_to_centre() const {
    return inner() && worker_->leads_to_centre(member_, neighbour_, weight_);
  }

  /// Uniform in [0, 1), and the same from both ends for this seed, stage, round and `draw`.
  [[nodiscard]] double random(std::uint64_t draw = 0) const {
    const std::uint64_t a = member_;
    const std::uint64_t b = neighbour_;
    return worker_->random.fork(2 * draw).unit(a < b ? a << 32 | b : b << 32 | a);
  }

  /// Takes effect when the round ends.
  void remove() const { worker_->remove(member_, neighbour_); }
  /// Keeps the edge in this round, even if it is removed from either end.
  void pin() const { worker_->pin(member_, neighbour_); }

 private:
  detail::SubgraphWorker* worker_;
  Vertex member_;
  Vertex neighbour_;
  double weight_;
};

/// What a subgraph kernel sees. Everything it reads is as it was when the round began.
class Subgraph {
 public:
  Subgraph(detail::SubgraphWorker& worker, std::span<const Vertex> members)
      : worker_(worker), members_(members) {}

  /// One of its vertices: under `LowDiameter` the centre, else the first member.
  [[nodiscard]] Vertex id() const { return worker_.subgraphs[members_[0]]; }
  /// Except under `LowDiameter`, the vertices of a supervertex are all here, and adjacent.
  [[nodiscard]] std::span<const Vertex> members() const { return members_; }
  [[nodiscard]] std::uint32_t round() const { return worker_.round; }
  [[nodiscard]] const StoreInfo& graph() const { return *worker_.graph; }
  /// The number of neighbours of any vertex.
  [[nodiscard]] std::uint32_t degree(Vertex vertex) const { return worker_.degree(vertex); }
  /// Uniform in [0, 1), and the same for this seed, stage, round, subgraph and `draw` in every run.
  [[nodiscard]] double random(std::uint64_t draw = 0) const {
    return worker_.random.fork(2 * draw + 1).unit(id());
  }

  /// Streams the inner and outgoing edges, member by member and by ascending neighbour, so they
  /// need not fit in memory. It may be called many times, but not from inside `visit`.
  template <std::invocable<const SubgraphEdge&> Visit>
  void for_each_edge(Visit visit) {
    for_each_edge(members_, visit);
  }
  /// The same for some of the members.
  template <std::invocable<const SubgraphEdge&> Visit>
  void for_each_edge(std::span<const Vertex> members, Visit visit) {
    worker_.stream(members, [this, &visit](const detail::MemberEdges& edges) {
      for (std::size_t i = 0; i < edges.neighbours.size(); ++i) {
        visit(SubgraphEdge(worker_, edges.member, edges.neighbours[i],
                           edges.weights != nullptr ? edges.weights[i] : 1));
      }
    });
  }

  /// Removes every edge of every member, at no cost per edge. Pinned ones stay.
  void remove_edges() { worker_.remove_edges(members_); }

  /// Adds any vertex, or a subgraph's id, to a set that is empty when the kernel is called. True if
  /// it was not yet there.
  bool mark(Vertex vertex) { return worker_.mark(vertex); }

  /// The least of the vertices that earlier rounds merged with this one, and how many they are.
  [[nodiscard]] Vertex supervertex(Vertex vertex) const {
    return worker_.supervertices != nullptr ? worker_.supervertices[vertex] : vertex;
  }
  [[nodiscard]] std::uint32_t supervertex_size(Vertex vertex) const {
    return worker_.supervertices != nullptr ? worker_.supervertex_sizes[supervertex(vertex)] : 1;
  }
  /// Joins the supervertices of two vertices when the round ends. Needs
  /// `SubgraphPlan::summary_error`.
  void merge(Vertex a, Vertex b) { worker_.merge(a, b); }

 private:
  detail::SubgraphWorker& worker_;
  std::span<const Vertex> members_;
};

/// Called once for each subgraph in each round, from many threads at once, so it must not change
/// shared state.
template <typename Kernel>
concept SubgraphKernel = std::invocable<const Kernel&, Subgraph&>;

/// Maps the vertices to subgraphs and runs the kernel on each, until the plan has converged.
/// Returns the graph that is left, as a temporary store.
template <SubgraphKernel Kernel>
Store run_subgraph_kernel(Context& context, const Store& input, const Stage& stage,
                          const SubgraphPlan& plan, const Kernel& kernel) {
  return detail::run_subgraph_rounds(context, input, stage, plan,
                                     [&kernel](Subgraph& subgraph) { kernel(subgraph); });
}

}  // namespace slim
