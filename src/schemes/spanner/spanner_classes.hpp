#pragma once

#include <vector>

#include "slim/store.hpp"

namespace slim {

/// The least and the greatest of the lengths that one round of the spanner thins out.
struct LengthClass {
  double shortest = 0;
  double longest = 0;
};

/// Cuts the graph's lengths into at most 12 classes, the shortest first. Within one they differ by
/// less than a factor of 4, or by more if there would be too many. Zero is a class of its own. The
/// shortest lengths are in no class if their edges are too few to be worth a round. One pass.
std::vector<LengthClass> length_classes(Context& context, const Store& graph);

}  // namespace slim
