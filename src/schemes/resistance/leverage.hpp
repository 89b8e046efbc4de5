// An edge's leverage score is its strength times the effective resistance between its ends: 1 for a
// bridge, and little for an edge with many detours. Direction is ignored.
//
// Random currents along all the edges give potentials, whose mean square difference across an edge
// is its resistance (Spielman and Srivastava, 2008). That takes hundreds of sets of currents to be
// accurate. But the greater part of a resistance is known exactly: what it would be if all other
// vertices were one, which follows from the strengths of the two ends. Only the rest is estimated,
// and for that eight sets do. Conjugate gradients solve for them together, a pass for each round.
#pragma once

#include <array>

#include "base/types.hpp"
#include "slim/passes.hpp"

namespace slim::resistance {

/// One number for each set of currents, that is, for each random projection.
using Sketch = std::array<float, 8>;

/// Leverages are rounded to 1, 3/4, 1/2, 3/8 and so on, so that the factors take few bytes.
struct Leverages {
  static constexpr u8 kNone = 200;  ///< The class of an edge of strength 0, and the last.
  static double of_class(size_t number);

  EdgeArray<u8> classes;
  std::vector<u64> counts;  ///< Of the edges in each class.
  u64 rounds;               ///< Those that the solver took.
};

/// `unit` is about one over the mean strength.
Leverages estimate_leverages(const EdgePasses& edges, double unit, u64 most_rounds);

}  // namespace slim::resistance
