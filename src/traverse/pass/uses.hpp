// What both ways of running a pass need to know about the arrays that it uses.
#pragma once

#include "external/array.hpp"
#include "slim/passes.hpp"
#include "system/parallel.hpp"

namespace slim {

using detail::Bound;
using detail::EdgeColumns;
using detail::PassPlan;
using detail::Use;

inline bool is_by_vertex(const Use& use) {
  return use.at == Use::At::source || use.at == Use::At::target;
}

/// Whether the result depends on the order of the edges.
bool is_ordered(const std::vector<Use>& uses);

/// Refuses arrays of the wrong size, and uses of one array that would race with each other.
void check_uses(const std::vector<Use>& uses, const StoreInfo& graph);

/// What it takes of the available memory to have all the vertex arrays there.
u64 cost_to_load(const std::vector<Use>& uses);

/// Brings the vertex arrays into memory, and returns a pin for each use; an empty one for others.
std::vector<Array::Pin> load_vertex_arrays(const std::vector<Use>& uses);

/// For items of which the one numbered `first` is at `items`.
inline Bound bound_at(const void* items, u64 first, size_t width, bool shared = false) {
  return {reinterpret_cast<std::uintptr_t>(items) - first * width, shared};
}

/// Adds `bytes` bytes of sums, made of integers of `word` bytes, to others.
void add_sums(void* to, const void* from, size_t bytes, size_t word);

/// Each worker's own copy of the pass's `Totals`.
class WorkerTotals {
 public:
  WorkerTotals(const Context& context, std::vector<Use> uses)
      : uses_(std::move(uses)), copies_(context) {}

  /// The calling worker's copy for the use of this number.
  Bound bound(size_t use);
  /// Adds the copies to the totals.
  void finish();

 private:
  std::vector<Use> uses_;
  PerWorker<std::map<size_t, std::vector<u64>>> copies_;
};

/// Before a pass that the ranks share: leaves what the sums hold so far to the leader alone.
void start_shared_sums(Context& context, const std::vector<Use>& uses);
/// After it: gives every rank the whole sums. Collective.
void finish_shared_sums(Context& context, const std::vector<Use>& uses);

/// Such a piece as words, the last of which may be padded.
template <typename Word>
std::span<Word> words_of(std::span<u8> bytes) {
  return {reinterpret_cast<Word*>(bytes.data()), ceil_div(bytes.size(), sizeof(Word))};
}

/// Lets `combine` change, piece by piece, the parts of the array that any rank has written. The
/// pieces are the same on all ranks, and zeros follow each up to a whole word. Collective.
void combine_across(Context& context, Array& array,
                    const std::function<void(std::span<u8>)>& combine);

}  // namespace slim
