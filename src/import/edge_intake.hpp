#pragma once

#include <shared_mutex>

#include "import/ids/id_mapper.hpp"
#include "import/small_ids.hpp"

namespace slim {

/// Takes edges in the input's ids, numbers the vertices, and leaves the edges in a sorter.
///
/// Most files have small numbers as ids. Their edges go straight to the sorter while `SmallIds`
/// notes the ids. The first batch with a large number, and then the first with a name, changes the
/// method: an `IdMapper` takes over the memory, and gets the earlier edges at the end.
class EdgeIntake {
 public:
  /// Takes all the memory that is available.
  EdgeIntake(Context& context, SmallIds& small_ids, bool directed, bool weighted);

  /// From any thread.
  void add(const EdgeBatch& batch);
  /// Writes the ids of all ranks, and returns the renumbering of the sorter's keys. Collective.
  Renumber finish(StoreWriter& store);
  EdgeSorter& sorter() { return *sorter_; }

 private:
  /// Each form can represent the ids of those before it.
  enum class Form : u8 { small, numbers, names };

  bool try_add(const EdgeBatch& batch);
  void widen(Form form);
  void set_sorted_aside();
  void add_earlier_edges();
  void start_sorter(u64 spare);

  Context& context_;
  SmallIds& small_ids_;
  bool directed_;
  bool weighted_;
  u64 memory_;  ///< For the sorter or the mapper.

  /// Held shared while adding, and exclusively while the form changes. Both first pass the
  /// turnstile, so that the adding threads cannot starve a change.
  std::shared_mutex form_mutex_;
  std::mutex turnstile_;
  Form form_ = Form::small;
  std::exception_ptr failure_;  ///< Of a change, after which nothing may be added.

  std::optional<EdgeSorter> sorter_;
  std::unique_ptr<IdMapper> mapper_;
  /// The edges that came in an earlier form.
  std::optional<EdgeTape> small_edges_;
  std::unique_ptr<IdMapper> numbered_edges_;
};

}  // namespace slim
