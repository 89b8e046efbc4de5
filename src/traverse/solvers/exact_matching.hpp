#pragma once

#include "slim/store.hpp"
#include "system/memory.hpp"

namespace slim {

struct Matching {
  Matching(Context& context, u64 vertices) : mates(context, vertices, "holding a matching") {
    std::fill(mates.begin(), mates.end(), kNoVertex);
  }

  /// Takes the edge if both its ends are free.
  void offer(Vertex a, Vertex b, double edge_weight) {
    if (mates[a] != kNoVertex || mates[b] != kNoVertex) return;
    mates[a] = b;
    mates[b] = a;
    ++edges;
    weight += edge_weight;
  }

  Buffer<Vertex> mates;
  u64 edges = 0;
  double weight = 0;
};

/// A matching of the most edges, or of the greatest weight, by LEMON's blossom algorithms. They
/// hold the whole graph, so this is refused unless the budget has room for that.
Matching exact_matching(Context& context, const Store& graph, bool by_weight);

}  // namespace slim
