// A large graph's profile, from bounded searches around random vertices.
#include <cmath>

#include "schemes/miniature/profile.hpp"

namespace slim::miniature {
namespace {

constexpr u64 kProbes = 3000;
/// Up to this degree all pairs of a vertex's neighbours are tested, and beyond it as many.
constexpr u32 kExactDegree = 16;

/// The degree, and the local clustering coefficient.
std::pair<u32, double> probe_neighbours(const UndirectedLists& lists, Vertex vertex,
                                        Random random) {
  std::vector<Vertex> first;
  u32 degree = 0;
  lists.for_each(vertex, [&](Vertex other, u32) {
    if (other != vertex && ++degree <= kExactDegree) first.push_back(other);
    return true;
  });
  u32 pairs = 0;
  u32 joined = 0;
  const u32 arcs = lists.arcs_at(vertex);
  const auto pick = [&](size_t place, u64 draw) {
    if (degree <= kExactDegree) return first[place];
    return lists.end_of(vertex, static_cast<u32>(random.bits(draw) % arcs));
  };
  for (size_t i = 0, draw = 0; i < first.size(); ++i) {
    for (size_t j = 0; j < i; ++j, draw += 2) {
      const Vertex a = pick(i, draw);
      const Vertex b = pick(j, draw + 1);
      if (a == b || a == vertex || b == vertex) continue;
      ++pairs;
      joined += u32{lists.are_joined(a, b)};
    }
  }
  return {degree, static_cast<double>(joined) / std::max(pairs, 1U)};
}

/// False if peeling the vertex's surroundings shows that it is outside the k-core. What the search
/// does not reach is taken to be inside, as is a vertex with twice the neighbours that it needs.
bool may_be_in_core(const UndirectedLists& lists, Vertex root, u32 k) {
  constexpr size_t kMostVertices = 64;
  constexpr u64 kMostArcs = 1024;
  std::vector<Vertex> reached{root};
  std::vector<std::pair<Vertex, std::vector<Vertex>>> doubtful;  // With their possible support.
  u64 arcs = 0;
  for (size_t i = 0; i < reached.size() && arcs < kMostArcs; ++i) {
    const Vertex vertex = reached[i];
    std::vector<Vertex> support;
    bool safe = false;
    lists.for_each(vertex, [&](Vertex other, u32) {
      if (other != vertex && lists.arcs_at(other) >= k) support.push_back(other);
      safe = support.size() >= 2 * size_t{k} || (++arcs > 4 * kMostArcs && vertex != root);
      return !safe;
    });
    if (safe) continue;
    if (vertex == root && support.size() < k) return false;
    for (const Vertex other : support) {
      if (reached.size() < kMostVertices && std::ranges::find(reached, other) == reached.end())
        reached.push_back(other);
    }
    doubtful.emplace_back(vertex, std::move(support));
  }
  for (;;) {
    const auto weak =
        std::ranges::find_if(doubtful, [&](const auto& entry) { return entry.second.size() < k; });
    if (weak == doubtful.end()) return true;
    const Vertex peeled = weak->first;
    if (peeled == root) return false;
    doubtful.erase(weak);
    for (auto& entry : doubtful) std::erase(entry.second, peeled);
  }
}

u32 probe_core(const UndirectedLists& lists, Vertex vertex, u32 degree) {
  // A k-core has more than k * k / 2 edges.
  u32 high = std::min(degree, static_cast<u32>(std::sqrt(static_cast<double>(lists.arcs()))));
  u32 low = std::min(high, 1U);
  while (low < high) {
    const u32 middle = high - (high - low) / 2;
    if (may_be_in_core(lists, vertex, middle)) {
      low = middle;
    } else {
      high = middle - 1;
    }
  }
  return low;
}

}  // namespace

Cumulative estimate_degrees(const UndirectedLists& lists, const Sample& sample) {
  const u64 count = std::min<u64>(sample.size(), 300);
  std::vector<float> degrees;
  for (u64 i = 0; i < count; ++i) {
    const Vertex vertex = sample.at((2 * i + 1) * sample.size() / (2 * count));
    u32 degree = 0;
    lists.for_each(vertex, [&](Vertex other, u32) {
      degree += u32{other != vertex && sample.contains(other)};
      return true;
    });
    if (degree > 0) degrees.push_back(static_cast<float>(degree));
  }
  return cumulative_of(degrees);
}

Profile estimate_profile(Context& context, const UndirectedLists& lists, Random random) {
  Phase phase(context, "probing the graph", kProbes, "vertices");
  LinkedVertices probes(context, lists, random.bits(0));
  std::vector<float> degrees;
  std::vector<float> clustering;
  std::vector<float> cores;
  double in_large = 0;  // All the components that are not small are taken for one.
  for (Vertex vertex = 0; degrees.size() < kProbes && (vertex = probes.next()) != kNoVertex;) {
    const auto [degree, coefficient] = probe_neighbours(lists, vertex, random.fork(vertex));
    degrees.push_back(static_cast<float>(degree));
    clustering.push_back(static_cast<float>(coefficient));
    cores.push_back(static_cast<float>(probe_core(lists, vertex, degree)));
    if (small_component(lists, vertex).empty()) ++in_large;
    phase.advance(1);
  }
  return {.degrees = cumulative_of(degrees),
          .clustering = cumulative_of(clustering),
          .cores = cumulative_of(cores),
          .largest = in_large / static_cast<double>(std::max<size_t>(degrees.size(), 1)),
          .exact = false};
}

}  // namespace slim::miniature
