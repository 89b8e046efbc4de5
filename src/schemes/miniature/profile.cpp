#include "schemes/miniature/profile.hpp"

#include <cmath>
#include <numeric>

#include "slim/schemes.hpp"

namespace slim::miniature {
namespace {

// These fit in the least budget.
constexpr u64 kMeasuredVertices = 400'000;
constexpr u64 kMeasuredEdges = 1'500'000;
constexpr std::string_view kMeasuring = "measuring the likeness";

u64 most_arcs(const StoreInfo& graph, u64 vertices) {
  return std::min(2 * std::min(graph.edges, kMeasuredEdges), vertices * vertices);
}

/// A simple undirected graph in memory.
class SmallGraph {
 public:
  SmallGraph(Context& context, const StoreInfo& whole, u64 vertices)
      : context_(context),
        vertices_(static_cast<u32>(vertices)),
        starts_(context, vertices + 1, kMeasuring),
        targets_(context, most_arcs(whole, vertices), kMeasuring),
        linked_(context, vertices, kMeasuring) {}

  /// Reads the lists of `member(0)` and so on. `number` is the inverse, or gives `kNoVertex`.
  /// False if they do not fit.
  template <typename Member, typename Number>
  bool read(const UndirectedLists& lists, Member member, Number number) {
    u32 arcs = 0;
    bool fits = true;
    for (Vertex vertex = 0; fits && vertex < vertices_; ++vertex) {
      check_cancelled(context_);
      lists.for_each(member(vertex), [&](Vertex other, u32) {
        const Vertex target = number(other);
        if (target == kNoVertex) return true;
        linked_.set(vertex);
        if (target == vertex) return true;
        fits = arcs < targets_.size();
        if (fits) targets_[arcs++] = target;
        return fits;
      });
      starts_[vertex + 1] = arcs;
    }
    return fits;
  }

  Profile measure(const std::function<bool(const Profile&)>& promising) {
    Profile profile;
    u64 linked = 0;
    for (Vertex vertex = 0; vertex < vertices_; ++vertex) linked += u64{linked_.test(vertex)};
    profile.isolated = 1 - static_cast<double>(linked) / std::max(vertices_, 1U);
    if (linked == 0) return profile;
    profile.degrees = distribution([&](Vertex vertex) { return degree(vertex); });
    profile.largest = largest_component() / static_cast<double>(linked);
    const Buffer<u32> places = array();
    profile.cores = peel(places);
    if (promising(profile)) profile.clustering = clustering(places);
    return profile;
  }

 private:
  [[nodiscard]] Buffer<u32> array() const { return {context_, vertices_ + u64{1}, kMeasuring}; }
  [[nodiscard]] u32 degree(Vertex vertex) const { return starts_[vertex + 1] - starts_[vertex]; }
  [[nodiscard]] std::span<Vertex> list(Vertex vertex) const {
    return targets_.span().subspan(starts_[vertex], degree(vertex));
  }

  template <typename Value>
  [[nodiscard]] Cumulative distribution(Value value) const {
    const Buffer<float> values(context_, vertices_, kMeasuring);
    size_t count = 0;
    for (Vertex vertex = 0; vertex < vertices_; ++vertex) {
      if (linked_.test(vertex)) values[count++] = static_cast<float>(value(vertex));
    }
    return cumulative_of(values.span().first(count));
  }

  [[nodiscard]] u32 largest_component() const {
    const Buffer<u32> queue = array();
    Bitmap seen(context_, vertices_, kMeasuring);
    u32 largest = 0;
    for (Vertex root = 0; root < vertices_; ++root) {
      if (seen.test(root)) continue;
      seen.set(root);
      queue[0] = root;
      u32 size = 1;
      for (u32 at = 0; at < size; ++at) {
        for (const Vertex other : list(queue[at])) {
          if (!seen.test(other)) queue[size++] = other;
          seen.set(other);
        }
      }
      largest = std::max(largest, size);
    }
    return largest;
  }

  /// Core numbers, by Batagelj and Zaversnik's buckets. `places` gets the order of peeling.
  [[nodiscard]] Cumulative peel(const Buffer<u32>& places) const {
    const Buffer<u32> cores = array();
    const Buffer<u32> order = array();
    const Buffer<u32> firsts = array();
    for (Vertex vertex = 0; vertex < vertices_; ++vertex) ++firsts[cores[vertex] = degree(vertex)];
    std::partial_sum(firsts.begin(), firsts.end(), firsts.begin());
    for (Vertex vertex = 0; vertex < vertices_; ++vertex)
      order[places[vertex] = --firsts[cores[vertex]]] = vertex;
    for (u32 at = 0; at < vertices_; ++at) {
      const Vertex vertex = order[at];
      for (const Vertex other : list(vertex)) {
        if (cores[other] <= cores[vertex]) continue;
        const Vertex first = order[firsts[cores[other]--]++];
        std::swap(order[places[other]], order[places[first]]);
        std::swap(places[other], places[first]);
      }
    }
    return distribution([&](Vertex vertex) { return cores[vertex]; });
  }

  /// Finds each triangle from the corner that was peeled first.
  Cumulative clustering(const Buffer<u32>& places) {
    const Buffer<u32> counts = array();
    const Buffer<u32> marks = array();
    const Buffer<u32> triangles = array();
    for (Vertex vertex = 0; vertex < vertices_; ++vertex) {
      const auto is_later = [&](Vertex other) { return places[other] > places[vertex]; };
      const auto all = list(vertex);
      counts[vertex] =
          static_cast<u32>(std::partition(all.begin(), all.end(), is_later) - all.begin());
    }
    const auto later = [&](Vertex vertex) { return list(vertex).first(counts[vertex]); };
    for (Vertex a = 0; a < vertices_; ++a) {
      check_cancelled(context_);
      for (const Vertex b : later(a)) marks[b] = a + 1;
      for (const Vertex b : later(a)) {
        u32 shared = 0;
        for (const Vertex c : later(b)) {
          const u32 closes = u32{marks[c] == a + 1};
          triangles[c] += closes;
          shared += closes;
        }
        triangles[a] += shared;
        triangles[b] += shared;
      }
    }
    return distribution([&](Vertex vertex) {
      const double count = degree(vertex);
      return count < 2 ? 0 : triangles[vertex] / (count * (count - 1) / 2);
    });
  }

  Context& context_;
  u32 vertices_;
  Buffer<u32> starts_;
  Buffer<Vertex> targets_;
  Bitmap linked_;  ///< Whether the vertex has an edge, if only a self-loop.
};

}  // namespace

Cumulative cumulative_of(std::span<float> values) {
  std::ranges::sort(values);
  Cumulative steps;
  for (size_t i = 1; i <= values.size(); ++i) {
    if (i == values.size() || values[i] != values[i - 1])
      steps.emplace_back(values[i - 1],
                         static_cast<double>(i) / static_cast<double>(values.size()));
  }
  return steps;
}

double greatest_gap(const Cumulative& a, const Cumulative& b) {
  double gap = 0;
  double below_a = 0;
  double below_b = 0;
  for (size_t i = 0, j = 0; i < a.size() || j < b.size();) {
    const float value =
        std::min(i < a.size() ? a[i].first : HUGE_VALF, j < b.size() ? b[j].first : HUGE_VALF);
    if (i < a.size() && a[i].first == value) below_a = a[i++].second;
    if (j < b.size() && b[j].first == value) below_b = b[j++].second;
    gap = std::max(gap, std::abs(below_a - below_b));
  }
  return gap;
}

Distances distances_between(const Profile& a, const Profile& b) {
  return {greatest_gap(a.degrees, b.degrees), greatest_gap(a.clustering, b.clustering),
          greatest_gap(a.cores, b.cores), std::abs(a.largest - b.largest)};
}

bool is_measurable(const StoreInfo& graph) {
  return graph.vertices <= kMeasuredVertices && graph.edges <= kMeasuredEdges;
}

u64 measuring_bytes(const StoreInfo& graph, u64 vertices) {
  vertices = std::min(vertices, kMeasuredVertices);
  // The members, the starts, four arrays for peeling or triangles, the values, and the bitmaps.
  constexpr u64 kVertexBytes = kSizeOf<Vertex, u32, std::array<u32, 4>, float, u8>;
  return (vertices + 8) * kVertexBytes + most_arcs(graph, vertices) * sizeof(Vertex);
}

Profile profile_of(Context& context, const UndirectedLists& lists, Random random) {
  if (is_measurable(lists.info())) {
    SmallGraph graph(context, lists.info(), lists.info().vertices);
    if (graph.read(lists, std::identity(), std::identity()))
      return graph.measure([](const Profile&) { return true; });
  }
  return estimate_profile(context, lists, random);
}

std::optional<Profile> profile_of_part(Context& context, const UndirectedLists& lists,
                                       const Sample& sample, u64 count,
                                       const std::function<bool(const Profile&)>& promising) {
  const Buffer<Vertex> members(context, count, kMeasuring);
  for (u64 i = 0; i < count; ++i) members[i] = sample.at(i);
  std::ranges::sort(members);
  const auto number = [&](Vertex vertex) {
    if (!sample.contains(vertex)) return kNoVertex;
    const Vertex* found = std::lower_bound(members.begin(), members.end(), vertex);
    return found != members.end() && *found == vertex ? static_cast<Vertex>(found - members.begin())
                                                      : kNoVertex;
  };
  SmallGraph graph(context, lists.info(), count);
  if (!graph.read(
          lists, [&](Vertex vertex) { return members[vertex]; }, number))
    return std::nullopt;
  return graph.measure(promising);
}

}  // namespace slim::miniature
