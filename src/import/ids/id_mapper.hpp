#pragma once

#include <deque>

#include "import/ids/dictionary.hpp"
#include "import/ids/edge_tape.hpp"
#include "import/ids/id_run.hpp"
#include "store/tables/ids.hpp"
#include "traverse/relabel/edge_sorter.hpp"

namespace slim {

/// Maps any ids to vertex numbers, however many there are.
///
/// Each thread has a dictionary of its own, and sets edges aside in that dictionary's numbers. When
/// it is full, its ids are sorted and written as a run, and it starts afresh. Merging the runs
/// gives every id its vertex number and every run a small table, which then translates its edges.
class IdMapper {
 public:
  /// With `named`, a number is taken as the name that is its decimal form.
  IdMapper(Context& context, u64 memory, bool named, bool weighted);

  /// From any thread.
  void add(const EdgeBatch& batch);
  /// Ends the adding, and gives back most of the memory, or all of it unless `may_keep` is set.
  void close(bool may_keep);

  /// Merges and writes the ids of all ranks. Collective.
  void write_ids(IdWriter& ids);
  /// Then passes every edge on, in vertex numbers. That takes `translation_bytes` of memory.
  void translate(EdgeSorter& sorter);
  [[nodiscard]] u64 translation_bytes() const { return states_.size() * most_ids() * sizeof(u32); }

  /// Instead of those, a mapper of numbers can add all that it was given to another mapper. That
  /// takes `replay_bytes` of memory.
  void replay(IdMapper& other);
  [[nodiscard]] u64 replay_bytes() const { return most_ids() * sizeof(u64); }

 private:
  /// A dictionary and its edges, used by one thread at a time.
  struct alignas(64) LocalState {
    LocalState(Context& context, u64 memory, bool named, bool weighted);

    std::mutex mutex;
    EdgeTape edges;
    std::optional<Dictionary> dictionary;
    u64 first_edge = 0;  ///< Of those in the dictionary's numbers.
  };

  struct Run {
    IdRun ids;
    u64 numbers;  ///< The offset of the array with the dictionary's number of each id.
    const EdgeTape* edges;
    u64 first_edge;
    u64 end_edge;
  };

  LocalState& lock_state();
  void number(LocalState& state, const EdgeBatch& batch, std::span<const u64> ids, u32* numbers);
  void close_run(LocalState& state);
  [[nodiscard]] u64 most_ids() const;
  /// Reads the part of an array of a run that starts at the id `first`.
  void read_part(const Run& run, u64 array, u64 first, Vec<u32>& part) const;

  Context& context_;
  IdFiles files_;
  std::deque<LocalState> states_;
  std::mutex runs_mutex_;
  std::vector<Run> runs_;
};

}  // namespace slim
