// Uniform neighbour sampling over several hops, as in GraphSAGE.
#pragma once

#include "jobs/sampling/lists.hpp"

namespace slim {

struct NeighbourSampling {
  /// For each hop, how many neighbours each vertex that is new to the sample draws; all of them if
  /// it is negative.
  std::vector<std::int64_t> fanouts;
  Arcs arcs = Arcs::out;
  bool replace = false;
  /// Each seed grows a tree of its own, which shares no vertex of the sample with the others.
  bool disjoint = false;
  /// The edges are all those between the sample's vertices, and not only the drawn ones.
  bool induced = false;
  ExportWeights weights = ExportWeights::none;
  u64 seed = 1;
};

struct NeighbourSample {
  /// The seeds as they were given, and then the others in the order in which they were drawn.
  std::vector<Vertex> vertices;
  std::vector<u32> trees;  ///< If disjoint: the place of each one's seed.
  /// For each edge, the places in `vertices` of the one whose list it is in, and of the neighbour.
  std::vector<u32> owners;
  std::vector<u32> neighbours;
  std::vector<double> weights;  ///< Empty if there are none.
  std::vector<u64>
      hop_vertices;            ///< How many seeds there are, and how many vertices each hop adds.
  std::vector<u64> hop_edges;  ///< How many edges each hop draws.
};

/// A seed may be `kNoVertex`, which has no neighbours. One that is repeated draws each time, and
/// edges from others lead to its first place.
NeighbourSample sample_neighbours(const IndexFile& index, std::span<const Vertex> seeds,
                                  const NeighbourSampling& sampling);

}  // namespace slim
