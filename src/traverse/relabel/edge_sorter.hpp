// The sorting stage of every step that gives edges new ends.
#pragma once

#include <optional>
#include <variant>

#include "external/sorter.hpp"
#include "slim/io.hpp"
#include "store/codec/edge_block.hpp"

namespace slim {

/// How the weights of parallel edges combine. They come in ascending order, so that a sum does not
/// depend on the order of the input. The greatest of their factors stays.
struct MergeRule {
  using Combine = double (*)(double so_far, double next);

  MergeRule(Duplicates rule);  // NOLINT(google-explicit-constructor)
  MergeRule(Combine of_weights, bool count_unweighted)
      : weights(of_weights), counts(count_unweighted) {}

  Combine weights;
  bool counts = false;  ///< Edges without weights get the weight 1 first.
};

/// Sorts edges with their weights and factors, if they have any, and merges the parallel ones.
class EdgeSorter {
 public:
  /// Unless `directed`, an edge is turned so that its source is the lower end. `memory` and
  /// `expected` are as for `Sorter`.
  EdgeSorter(Context& context, u64 memory, bool directed, bool weights, bool factors = false,
             u64 expected = ~u64{0});

  /// Both may be called from all the workers at once. `ends` are source, target, source, ...
  void add(std::span<const u64> ends, std::span<const double> weights);
  /// A column that the block lacks is all 1.
  void add(const EdgeBlock& block);
  /// As `Sorter::finish`.
  void finish(const KeyGroups* groups = nullptr);
  [[nodiscard]] u64 size() const;

  /// The next edges in order, parallel ones and all; false at the end.
  bool read(EdgeBlock& out);
  /// The next distinct edges in order, perhaps none; false at the end. Not to be mixed with `read`.
  bool read_merged(EdgeBlock& out, MergeRule rule);

  /// `read_merged` for edges without factors, in three steps for a pipeline, of which
  /// `put_in_order` may run on many threads. The last block that `read_unordered` gives is empty.
  bool read_unordered(EdgeBlock& out);
  static void put_in_order(EdgeBlock& block);
  void merge_duplicates(EdgeBlock& block, MergeRule rule);

 private:
  template <typename Key, typename Weight, typename Factor>
  void add_records(size_t count, Key key, Weight weight, Factor factor);
  template <typename Read>
  void read_records(EdgeBlock& out, Read read);

  bool directed_;
  bool weights_;
  bool factors_;
  std::variant<Sorter<u64>, Sorter<Pair>, Sorter<Triple>> sorter_;
  /// The last edge read, to which further ones may be parallel.
  std::optional<u64> held_key_;
  double held_weight_ = 1;
  double held_factor_ = 1;
  bool ended_ = false;
};

/// Moves the self-loops out of a sorted block, without their factors.
void take_loops(EdgeBlock& block, EdgeBlock& loops);

}  // namespace slim
