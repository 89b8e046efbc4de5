#include "schemes/spanner/spanner_classes.hpp"

#include <algorithm>
#include <limits>

#include "system/parallel.hpp"
#include "traverse/scan.hpp"

namespace slim {
namespace {

constexpr size_t kMostClasses = 12;

/// The lengths with one binary exponent.
struct Octave {
  u64 edges = 0;
  double shortest = std::numeric_limits<double>::infinity();
  double longest = 0;

  void add(const Octave& other) {
    edges += other.edges;
    shortest = std::min(shortest, other.shortest);
    longest = std::max(longest, other.longest);
  }
};

/// The first is for zero.
std::vector<Octave> count_octaves(Context& context, const Store& graph) {
  constexpr size_t kOctaves = 1 + 2048;
  PerWorker<std::vector<Octave>> parts(context);
  scan_edges(context, edges_of(context, graph), "classing lengths", [&](EdgeBlock& block) {
    std::vector<Octave>& octaves = parts.local();
    octaves.resize(kOctaves);
    for (const double length : block.weights) {
      octaves[length > 0 ? 1 + (std::bit_cast<u64>(length) >> 52) : 0].add({1, length, length});
    }
  });
  std::vector<Octave> all(kOctaves);
  parts.for_each([&](const std::vector<Octave>& part) {
    for (size_t i = 0; i < part.size(); ++i) all[i].add(part[i]);
  });
  return all;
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
