// Synthetic graphs. Edge i is a function of the seed and i, so any part can be drawn by itself.
#pragma once

#include <functional>

#include "base/spec.hpp"
#include "slim/store.hpp"

namespace slim {

struct Generator {
  u64 edges = 0;     ///< Drawn, before duplicates are merged.
  u64 vertices = 0;  ///< 0 if only the ends of edges are vertices.
  /// The edges come in ascending order, lower end first, and each once.
  bool sorted = false;
  /// Writes the source and the target of the edges from `first` on, as many as fill `ends`.
  std::function<void(u64 first, std::span<u64> ends)> draw;
};

struct GeneratorEntry {
  std::string name;
  std::string summary;
  std::vector<Parameter> parameters;
  Generator (*make)(const Arguments&, u64 seed);
};

const std::vector<GeneratorEntry>& generator_table();

/// Throws a usage error for a wrong spec.
Generator make_generator(std::string_view spec, u64 seed);

}  // namespace slim
