// Assigning vertices to subgraphs.
#pragma once

#include "slim/subgraph_kernel.hpp"
#include "system/file.hpp"
#include "traverse/lists/adjacency.hpp"

namespace slim {

/// Reads a file of `id cluster` rows and returns a label for each vertex, equal for those of one
/// cluster. A vertex that the file leaves out gets a label of its own. It takes 24 bytes a vertex.
/// It is defined with the other readers, in formats/vertices.
Buffer<u64> read_mapping_file(Context& context, const Store& graph, const fs::path& path);

struct Grouping {
  Buffer<Vertex> subgraphs;  ///< The id of each vertex's subgraph.
  Buffer<Vertex> members;    ///< All vertices, subgraph by subgraph. Empty if not asked for.
  u64 count = 0;

  /// Under `LowDiameter`; see `Decomposition`.
  Buffer<u32> depths;
  double radius = 0;
  std::optional<double> longest;
};

/// Works out mappings, round after round.
class Mapper {
 public:
  /// `list_members` asks for `Grouping::members`.
  Mapper(Context& context, const Store& graph, bool list_members)
      : context_(context), graph_(graph), list_members_(list_members) {}

  /// The most memory that a mapping takes at any time, and what its `Grouping` holds.
  static u64 peak_bytes(u64 vertices, const Mapping& mapping);
  static u64 grouping_bytes(u64 vertices) { return 12 * vertices; }

  /// Refuses a mapping that is wrong for this graph, and reads its file if that is new.
  void prepare(const Mapping& mapping);

  /// `supervertices` has each vertex's supervertex, or is empty if none can be merged.
  Grouping map(const Mapping& mapping, const Adjacency& lists,
               std::span<const Vertex> supervertices, Random random);

 private:
  Grouping by_distance(const LowDiameter& mapping, const Adjacency& lists, Random random);
  /// Vertices whose labels agree above the lowest `order_bits` bits form a subgraph, of at most
  /// `largest` supervertices. The lowest bits only order its members.
  Grouping by_label(const VertexLabels& label, std::span<const Vertex> supervertices,
                    unsigned order_bits = 0, u64 largest = ~u64{0});

  Context& context_;
  const Store& graph_;
  bool list_members_;
  bool lengths_checked_ = false;
  std::optional<fs::path> file_;
  Buffer<u64> file_labels_;
};

}  // namespace slim
