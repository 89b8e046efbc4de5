// Communities by the Louvain method, with absolute strengths and ignoring direction. Vertices move,
// one after the other, to the neighbouring community that gains the most modularity. The
// communities then become the vertices of a smaller graph, and so on until none moves. Each level's
// edges are a store and adjacency lists, so only the vertices are in memory.
#include <cmath>
#include <numeric>

#include "algorithms/algorithm_table.hpp"
#include "algorithms/support/groups.hpp"
#include "algorithms/support/modularity.hpp"
#include "slim/relabel.hpp"
#include "traverse/scratch_estimate.hpp"

namespace slim {
namespace {

constexpr std::string_view kFinding = "finding communities";

/// The moves of one level. A volume is a sum of strengths, with the edges inside counted twice.
class LocalMoves {
 public:
  /// What it keeps for each vertex beside the lists.
  struct PerVertex {
    double total, weight_to;
    Vertex community, adjacent;
    bool waiting;
  };

  LocalMoves(Context& context, const Store& graph, std::span<const double> volumes)
      : context_(context),
        volumes_(volumes),
        whole_(std::accumulate(volumes.begin(), volumes.end(), 0.0)),
        lists_(context, graph, Adjacency::Direction::both, Adjacency::Values::strengths,
               sizeof(PerVertex) * volumes.size()),
        community_(context, volumes.size(), kFinding),
        total_(context, volumes.size(), kFinding),
        weight_to_(context, volumes.size(), kFinding),
        adjacent_(context, volumes.size(), kFinding),
        waiting_(context, volumes.size(), kFinding) {
    std::iota(community_.begin(), community_.end(), 0U);
    std::ranges::copy(volumes, total_.begin());
    std::ranges::fill(waiting_, true);
  }

  /// Returns each vertex's community. After the first iteration only the neighbours of those that
  /// moved are looked at again.
  Buffer<Vertex> run() && {
    constexpr int kMostIterations = 32;
    constexpr u64 kPiece = 1 << 10;
    Phase phase(context_, std::string(kFinding), 0, "vertices");
    std::vector<Vertex> piece;
    for (int i = 0; i < kMostIterations && std::exchange(moved_, false); ++i) {
      for (u64 begin = 0; begin < volumes_.size(); begin += kPiece, piece.clear()) {
        for (u64 vertex = begin; vertex < std::min(begin + kPiece, volumes_.size()); ++vertex) {
          if (waiting_[vertex]) piece.push_back(static_cast<Vertex>(vertex));
        }
        lists_.reader().visit(piece, [&](const Neighbours& list) { consider(list); });
        phase.advance(piece.size());
      }
    }
    return std::move(community_);
  }

 private:
  void consider(const Neighbours& list) {
    for (size_t i = 0; i < list.targets.size(); ++i) {
      const Vertex theirs = community_[list.targets[i]];
      const double strength = std::abs(list.value(i));
      if (weight_to_[theirs] == 0 && strength > 0) adjacent_[adjacent_count_++] = theirs;
      weight_to_[theirs] += strength;
    }
    if (!list.last) return;
    waiting_[list.vertex] = false;
    if (adjacent_count_ == 0 || !move(list.vertex)) return;
    moved_ = true;
    if (list.first) return wake_neighbours(list);
    // A hub's list came in several parts, of which only the last is at hand.
    Adjacency::Reader(lists_).visit(list.vertex,
                                    [&](const Neighbours& part) { wake_neighbours(part); });
  }

  void wake_neighbours(const Neighbours& list) {
    for (const Vertex neighbour : list.targets)
      waiting_[neighbour] |= community_[neighbour] != community_[list.vertex];
  }

  /// Puts the vertex in the best of the communities next to it, and says if that is a change.
  bool move(Vertex vertex) {
    const Vertex own = community_[vertex];
    const double volume = volumes_[vertex];
    const auto gain = [&](Vertex there) {
      return weight_to_[there] - volume / whole_ * total_[there];
    };
    total_[own] -= volume;
    Vertex best = own;
    double most = gain(own) + 1e-12 * volume;  // Rounding alone must not move it.
    for (const Vertex there : adjacent_.span().first(std::exchange(adjacent_count_, 0))) {
      if (gain(there) > most) {
        most = gain(there);
        best = there;
      }
      weight_to_[there] = 0;
    }
    total_[best] += volume;
    community_[vertex] = best;
    return best != own;
  }

  Context& context_;
  std::span<const double> volumes_;
  double whole_;
  Adjacency lists_;
  Buffer<Vertex> community_;
  Buffer<double> total_;      ///< Each community's volume.
  Buffer<double> weight_to_;  ///< The strength from the current vertex into each community.
  Buffer<Vertex> adjacent_;   ///< The communities that have any.
  size_t adjacent_count_ = 0;
  Buffer<bool> waiting_;
  bool moved_ = true;
};

/// The undirected graph between `count` communities, with the strengths added up.
Store graph_between(Context& context, const Store& graph, std::span<const Vertex> community,
                    u64 count) {
  const VertexArray<Vertex> to(context, community.size());
  to.write(0, community);
  return relabel(context, graph, to, count,
                 {RelabelRule::Parallel::absolute_sum, RelabelRule::Loops::none, true});
}

/// Renames the communities by `name(their least vertex, how many came before)`, and counts them.
template <typename Name>
u64 rename_communities(Context& context, std::span<Vertex> community, Name name) {
  const Buffer<Vertex> names(context, community.size(), kFinding);
  std::ranges::fill(names, kNoVertex);
  Vertex count = 0;
  for (Vertex vertex = 0; vertex < community.size(); ++vertex) {
    Vertex& known = names[community[vertex]];
    if (known == kNoVertex) known = name(vertex, count++);
    community[vertex] = known;
  }
  return count;
}

/// For each vertex, the least one in its community; and how many communities there are.
std::pair<VertexValues, u64> louvain(Workspace& work, const VertexArray<double>& loops) {
  Context& context = work.context;
  const Buffer<double> volumes(context, work.vertices, kFinding);
  const auto add_volumes = [&](const VertexArray<double>& amounts, double times) {
    for_each_value(values_of(amounts), [&](Vertex vertex, double amount) {
      refuse_extreme_strength(volumes[vertex] += times * amount);
    });
  };
  add_volumes(work.strengths().out, 1);
  if (work.graph.info().directed) add_volumes(work.strengths().in, 1);
  add_volumes(loops, 2);

  const Buffer<Vertex> member_of(context, work.vertices, kFinding);
  std::iota(member_of.begin(), member_of.end(), 0U);
  Store level = work.graph.info().directed
                    ? graph_between(context, work.graph, member_of.span(), work.vertices)
                    : work.graph;
  while (level.info().edges > 0) {
    const u64 size = level.info().vertices;
    const Buffer<Vertex> community = LocalMoves(context, level, volumes.span().first(size)).run();
    const u64 count =
        rename_communities(context, community.span(), [](Vertex, Vertex before) { return before; });
    if (count == size) break;
    // Sums the volumes in place. A community's number is at most that of any of its vertices, so
    // its entry has been read and zeroed before anything is added to it.
    for (Vertex vertex = 0; vertex < size; ++vertex) {
      const double volume = std::exchange(volumes[vertex], 0);
      volumes[community[vertex]] += volume;
    }
    for (Vertex& place : member_of) place = community[place];
    level = graph_between(context, level, community.span(), count);
  }
  const u64 count =
      rename_communities(context, member_of.span(), [](Vertex least, Vertex) { return least; });
  return {{context, work.vertices, [&](Vertex vertex) { return member_of[vertex]; }}, count};
}

void run_communities(Workspace& work, Findings& findings) {
  work.keep_in_memory<LocalMoves::PerVertex, double, Vertex, u32>(kFinding);
  const VertexArray<double> loops = loop_strengths(work);
  const auto [communities, count] = louvain(work, loops);
  findings.set_figures(count - work.collapsed_count(),
                       modularity_of(work.edges, loops, communities));
  findings.describe(Exactness::heuristic, "Louvain");
  findings.add_vertex_column("community", communities);
}

}  // namespace

AlgorithmEntry communities_algorithm() {
  using enum AlgorithmEntry::Trait;
  return {"communities",
          "communities by the Louvain method",
          kPartition | kUsesFactors,
          {{"value", "communities"}, {"modularity", "modularity", false}},
          {"community"},
          run_communities,
          {kSizeOf<double, double, double>, kSizeOf<Vertex, Vertex, double, double, SortedEdge>}};
}

}  // namespace slim
