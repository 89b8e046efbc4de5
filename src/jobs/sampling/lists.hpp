// The lists of many vertices at once. Like the rest of this folder it runs on the caller's thread
// and outside any budget, in memory that follows the result and not the graph.
#pragma once

#include "slim/io.hpp"
#include "store/index/index_file.hpp"

namespace slim {

/// How many items ahead a loop fetches what it will read.
inline constexpr size_t kLookAhead = 16;

/// The list of each vertex, with their cache misses overlapped. `kNoVertex` has an empty one.
std::vector<IndexList> lists_of(const IndexFile& index, std::span<const Vertex> vertices,
                                Arcs arcs);

/// A place in a list of this size, each as likely as the others, from 64 random bits.
inline u32 place_below(u32 size, u64 bits) {
  return static_cast<u32>(static_cast<__uint128_t>(bits) * size >> 64);
}

/// The weights that an export would give the arcs.
class ArcWeights {
 public:
  ArcWeights(const IndexFile& index, ExportWeights choice);

  /// False if the export would have none.
  [[nodiscard]] bool exist() const { return exist_; }
  void prefetch(const IndexList& list, u32 place) const;
  void read(const IndexList& list, u32 first, std::span<double> out) const;

 private:
  const IndexFile& index_;
  ArcValue kind_;
  bool scales_lengths_;
  bool exist_;
};

struct WholeLists {
  std::vector<u64> offsets;  ///< Where each list starts, and where the last one ends.
  std::vector<Vertex> neighbours;
  std::vector<double> weights;  ///< Empty if there are none.
};

WholeLists whole_lists(const IndexFile& index, std::span<const Vertex> vertices, Arcs arcs,
                       ExportWeights weights);

/// The sources and then the targets of the arcs with these numbers, which count all arcs by source
/// and then by target. An undirected edge is two arcs.
std::vector<Vertex> arcs_numbered(const IndexFile& index, std::span<const u64> numbers);

}  // namespace slim
