#include "algorithms/support/modularity.hpp"

#include <cmath>

namespace slim {
namespace {

constexpr std::string_view kScoring = "scoring communities";

Buffer<Vertex> held_communities(Context& context, const VertexValues& communities) {
  Buffer<Vertex> names(context, communities.size(), kScoring);
  for_each_value(communities,
                 [&](Vertex vertex, double name) { names[vertex] = static_cast<Vertex>(name); });
  return names;
}

}  // namespace

Buffer<Boundary> boundaries_of(const EdgePasses& edges, const VertexValues& communities) {
  const Buffer<Vertex> names = held_communities(edges.context(), communities);
  Buffer<Boundary> boundaries(edges.context(), communities.size(), kScoring);
  edges.for_each_in_order({.name = std::string(kScoring), .strengths = true},
                          [&](const Edge& edge) {
                            if (names[edge.source()] == names[edge.target()]) return;
                            for (const Vertex end : {edge.source(), edge.target()}) {
                              boundaries[names[end]].strength += std::abs(edge.strength());
                              ++boundaries[names[end]].edges;
                            }
                          });
  return boundaries;
}

double modularity_of(const EdgePasses& edges, const VertexArray<double>& loops,
                     const VertexValues& communities) {
  const Buffer<Vertex> names = held_communities(edges.context(), communities);
  const Buffer<double> volumes(edges.context(), communities.size(), kScoring);
  double inside = 0;
  double total = 0;
  const auto add = [&](Vertex a, Vertex b, double strength) {
    volumes[names[a]] += strength;
    volumes[names[b]] += strength;
    inside += names[a] == names[b] ? strength : 0;
    total += strength;
  };
  for_each_value(values_of(loops), [&](Vertex vertex, double loop) { add(vertex, vertex, loop); });
  edges.for_each_in_order(
      {.name = std::string(kScoring), .strengths = true},
      [&](const Edge& edge) { add(edge.source(), edge.target(), std::abs(edge.strength())); });
  double by_chance = 0;
  for (const double volume : volumes) by_chance += std::pow(share_of(volume, 2 * total), 2);
  return share_of(inside, total) - by_chance;
}

}  // namespace slim
