// The inside of a `Context`.
#pragma once

#include <atomic>
#include <map>
#include <mutex>
#include <optional>
#include <set>

#include "slim/context.hpp"
#include "system/machine.hpp"
#include "system/memory.hpp"
#include "system/timings.hpp"

namespace slim {

class Journal;
class Output;
class RankGroup;
class Traversal;
class WorkFolder;
class Workers;
struct StoreData;

/// How stores are cut up. Only tests change it, to get many blocks and shards from small graphs.
struct Layout {
  u32 block_items = 1U << 15;
  u64 min_shard_width = 1U << 17;
};

class Runtime {
 public:
  explicit Runtime(Settings settings);
  ~Runtime();

  /// Sets the budget and the threads from what was asked for and what the machine allows.
  void fit_machine(const Sharers& sharers);

  [[nodiscard]] const Settings& settings() const { return settings_; }
  [[nodiscard]] const std::shared_ptr<Budget>& budget() const { return budget_; }
  [[nodiscard]] Workers& workers() const { return *workers_; }
  /// This job's folder in scratch space, made on first use.
  std::shared_ptr<WorkFolder> work_folder();

  void notice(const std::string& text);
  void report(const Progress& progress);
  void cancel() noexcept { cancelled_ = true; }
  [[nodiscard]] const std::atomic<bool>& cancelled() const { return cancelled_; }
  void throw_if_cancelled() const;

  Layout layout;
  /// The task that the job's scheme was chosen for, which its stages record; or empty.
  std::string task;
  /// A graph without edges, of the vertices that schemes must spare; see kernels/vertex/always.hpp.
  std::optional<Store> always;
  std::atomic<int> muted = 0;  ///< See `MutedNotices`.
  /// Outputs that were claimed ahead of their writing; see `claim_output`.
  std::map<std::filesystem::path, std::shared_ptr<Output>> claims;
  /// Files that were read along with an input, such as its `.v` file. The files written beside an
  /// output must not replace them.
  std::set<std::filesystem::path> companions;
  /// What this job has worked out about each store, for as long as someone holds it.
  std::map<const StoreData*, std::weak_ptr<Traversal>> traversals;
  /// The edges of each summary that this job has read, until it finds that summary gone.
  std::map<std::weak_ptr<StoreData>, Store, std::owner_less<>> expansions;
  /// Null in a single process; see cluster/cluster.hpp.
  std::shared_ptr<RankGroup> ranks;
  /// The work folder for results, which all ranks see; see store/publish/temporary_folder.hpp.
  struct {
    std::filesystem::path path;         ///< Empty until it is chosen.
    std::shared_ptr<WorkFolder> owned;  ///< On the leader alone.
  } results;
  /// Null unless the job can be resumed; see store/publish/journal.hpp.
  std::shared_ptr<Journal> journal;
  /// Set when an earlier run of this job may have published its outputs before it was killed.
  bool resuming = false;

 private:
  Timing timing_{"total"};
  Settings settings_;
  u64 memory_asked_;
  unsigned threads_asked_;
  std::shared_ptr<Budget> budget_;
  std::shared_ptr<Workers> workers_;
  std::shared_ptr<WorkFolder> work_folder_;
  std::mutex folder_mutex_;
  std::mutex message_mutex_;
  std::atomic<bool> cancelled_{false};
};

}  // namespace slim
