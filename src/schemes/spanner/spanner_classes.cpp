#include "schemes/spanner/spanner_classes.hpp"

#include <algorithm>
#include <limits>

#include "base/types.hpp"
#include "slim/passes.hpp"

namespace slim {
namespace {

constexpr size_t kMostClasses = 12;

/// The lengths with one binary exponent.
struct Octave {
  u64 edges = 0;
  double shortest = std::numeric_limits<double>::infinity();
  double longest = 0;
};

/// The first is for zero.
std::vector<Octave> count_octaves(Context& context, const Store& graph) {
  std::vector<Octave> octaves(1 + 2048);
  EdgePasses(context, graph).for_each_in_order({"classing lengths", true}, [&](const Edge& edge) {
    const double length = edge.weight();
    Octave& octave = octaves[length > 0 ? 1 + (std::bit_cast<u64>(length) >> 52) : 0];
    octave = {octave.edges + 1, std::min(octave.shortest, length),
              std::max(octave.longest, length)};
  });
  return octaves;
}

}  // namespace

std::vector<LengthClass> length_classes(Context& context, const Store& graph) {
  std::vector<Octave> octaves = count_octaves(context, graph);
  std::erase_if(octaves, [](const Octave& octave) { return octave.edges == 0; });
  const u64 few = graph.info().edges / 256;
  for (u64 skipped = 0; !octaves.empty() && (skipped += octaves[0].edges) <= few;) {
    octaves.erase(octaves.begin());
  }
  for (double ratio = 4;; ratio *= 2) {
    std::vector<LengthClass> classes;
    for (const Octave& octave : octaves) {
      if (classes.empty() || octave.longest / ratio >= classes.back().shortest) {
        classes.push_back({octave.shortest, octave.longest});
      }
      classes.back().longest = octave.longest;
    }
    if (classes.size() <= kMostClasses) return classes;
  }
}

}  // namespace slim
