// The ways to draw the vertices of an induced subgraph. All ignore direction and weights.
#pragma once

#include "schemes/miniature/sample.hpp"

namespace slim::miniature {

struct Method {
  std::string name;
  double exponent = 0;  ///< For "grow".
};

/// The methods, with those that most often win first.
std::vector<std::string> method_names();

/// Adds vertices until the sample is full, starting from those that it has.
void fill_sample(Context& context, const UndirectedLists& lists, const Method& method,
                 Random random, Sample& sample);

}  // namespace slim::miniature
