// The inside of cluster/cluster.hpp: one all-to-all exchange, on which everything else is built.
#pragma once

#include <atomic>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "slim/error.hpp"
#include "system/memory.hpp"

namespace slim {

/// Moves bytes between the ranks: MPI, or threads in the tests.
class Transport {
 public:
  virtual ~Transport() = default;

  [[nodiscard]] virtual unsigned rank() const = 0;
  [[nodiscard]] virtual unsigned size() const = 0;
  /// Sends `out[r]` to rank r and fills `in[r]`, which has the right size, from it. Returns false
  /// if `cancelled` turns true, and throws if a rank is lost; either makes the transport unusable.
  virtual bool all_to_all(const std::vector<std::string_view>& out, std::vector<std::string>& in,
                          const std::atomic<bool>& cancelled) = 0;
};

struct RankTotals {
  u64 edges = 0;
  u64 bytes_sent = 0;
  u64 bytes_received = 0;
};

class RankGroup {
 public:
  /// The most that a collective call holds at once.
  static constexpr u64 kBufferBytes = 4 * kMiB;

  RankGroup(std::unique_ptr<Transport> transport, const std::atomic<bool>& cancelled);
  ~RankGroup();

  [[nodiscard]] unsigned rank() const { return transport_->rank(); }
  [[nodiscard]] unsigned size() const { return transport_->size(); }

  /// Throws if another rank has failed or left.
  std::vector<std::string> exchange(const std::vector<std::string_view>& outgoing);

  /// Ends this rank's part, once. The others learn of it at their next exchange. Returns the
  /// failure of the lowest rank that had one, which is the same on all ranks.
  std::optional<Error> leave(const std::optional<Error>& failure);

  /// Removes a shared folder after the next exchange, when no rank reads it any more.
  void remove_later(const std::filesystem::path& folder) { garbage_.push_back(folder); }

  [[nodiscard]] RankTotals totals() const { return {edges, sent_, received_}; }
  std::atomic<u64> edges{0};
  Reservation memory;  ///< For the transport and the messages.

 private:
  std::vector<std::string> round(u64 status, const std::vector<std::string_view>& outgoing);
  void transfer(const std::vector<std::string_view>& out, std::vector<std::string>& in);

  std::unique_ptr<Transport> transport_;
  const std::atomic<bool>& cancelled_;
  std::vector<std::filesystem::path> garbage_;
  bool over_ = false;
  std::optional<Error> failure_;
  u64 sent_ = 0;
  u64 received_ = 0;
};

/// Makes the context one of the transport's ranks. `transport_bytes` is the memory that it takes.
/// Ranks on one machine divide the default budget and threads among them. Collective.
void join_ranks(Context& context, std::unique_ptr<Transport> transport, u64 transport_bytes);

/// `RankGroup::leave`; in a single process it returns `failure`.
std::optional<Error> leave_ranks(Context& context, const std::optional<Error>& failure);

}  // namespace slim
