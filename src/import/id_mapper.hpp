#pragma once

#include "external/spool.hpp"
#include "import/dictionary.hpp"
#include "import/graph_sink.hpp"
#include "store/tables/ids.hpp"
#include "traverse/edge_sorter.hpp"

namespace slim {

/// Maps any ids to vertex numbers, however many there are.
///
/// The edges are cut into runs whose ids fit a dictionary. Each run is written with its
/// dictionary's numbers, next to its ids in sorted order. Merging the runs' ids gives every id its
/// vertex number and every run a small table, with which its edges are then translated.
class IdMapper {
 public:
  /// Takes nearly all the memory that is available.
  IdMapper(Context& context, bool named, bool weighted);

  void add(const EdgeBatch& batch);

  /// Merges and writes the ids of all ranks, and gives back most of the memory. Collective.
  void write_ids(IdWriter& ids);

  /// The memory that `translate` needs.
  [[nodiscard]] u64 table_bytes() const;
  /// Passes every edge on, in vertex numbers.
  void translate(EdgeSorter& sorter);

 private:
  struct Run {
    u64 pieces = 0;  ///< Of edges, in `edges_`.
    u32 ids = 0;
    u64 ids_offset = 0;  ///< Of the sorted ids, in `ids_file_`.
    u64 ids_bytes = 0;
  };

  void add_piece(const EdgeBatch& batch, std::span<const u64> ids, u32* numbers);
  void close_run();

  Context& context_;
  bool named_;
  bool weighted_;
  Spool edges_;
  ScratchFile ids_file_;
  std::optional<Dictionary> dictionary_;
  std::vector<Run> runs_{1};
  std::vector<Spool> vertices_;  ///< For each run, pairs of its own number and the vertex number.
  u64 edge_count_ = 0;
};

}  // namespace slim
