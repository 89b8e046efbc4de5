// What a job has finished, kept so that the same job can go on after it was killed.
//
// The journal is a hidden folder beside the job's results, named after its output. It holds hard
// links to finished stores and shards, so it costs no copying. Nothing in it is flushed to disk;
// instead all of it is verified before it is reused. A job that is `resuming` keeps it until it
// succeeds. Any other job leaves it behind only if it is killed.
#pragma once

#include <functional>

#include "store/tables/store_writer.hpp"

namespace slim {

/// What must be unchanged for a run to reuse the work of another.
struct JobIdentity {
  std::string options;
  std::string inputs;  ///< Empty if they cannot be recognised again, as a pipe cannot.
};

/// Gives the job a journal. The leader claims `output` first. An earlier journal for that output is
/// cleared, unless the context is `resuming` and the identity is the same. Collective.
void open_journal(Context& context, const fs::path& output, const JobIdentity& identity);

/// Says how the job ended, and tells the user if its work stays.
void close_journal(Context& context, bool succeeded);

/// Runs `make`, one step of a job, and keeps the result; or returns what an earlier run kept.
/// `extra` is a further result that `make` fills in. Collective.
Store resumable(Context& context, const std::string& step, const std::function<Store()>& make,
                std::span<std::byte> extra = {});

/// The finished shards of an edge table that the running step is writing.
class FinishedShards {
 public:
  struct Entry {
    Shard shard;
    bool has_factors;
  };

  /// Null outside `resumable`, and in a job without a journal.
  static std::shared_ptr<FinishedShards> of(StoreWriter& store);
  FinishedShards(StoreWriter& store, fs::path folder);

  void keep(const Entry& entry) const;
  /// Takes the shards that were kept out of `to_do`, and puts them into the store and `table`.
  void reuse(std::vector<Shard>& to_do, Table& table, const std::string& step) const;

 private:
  StoreWriter& store_;
  fs::path folder_;
};

}  // namespace slim
