// The only file that sees MPI.
#include "slim/mpi.hpp"

#include "base/fail.hpp"
#include "cluster/mpi.hpp"
#include "cluster/rank_group.hpp"

#ifdef SLIM_WITH_MPI

#include <mpi.h>

#include <cstdlib>
#include <thread>

#include "system/progress.hpp"

namespace slim {
namespace {

/// What Open MPI adds to the resident set of a rank, with room to spare.
constexpr u64 kMpiBytes = 12 * kMiB;

/// Set when an exchange was given up. Finalizing would then wait for ranks that may be gone.
bool abandoned = false;

void stop_mpi() {
  int stopped = 0;
  MPI_Finalized(&stopped);
  if (stopped == 0 && !abandoned) MPI_Finalize();
}

class MpiTransport final : public Transport {
 public:
  MpiTransport() {
    MPI_Comm_dup(MPI_COMM_WORLD, &world_);
    MPI_Comm_rank(world_, &rank_);
    MPI_Comm_size(world_, &size_);
  }
  ~MpiTransport() override {
    if (!abandoned) MPI_Comm_free(&world_);
  }

  [[nodiscard]] unsigned rank() const override { return static_cast<unsigned>(rank_); }
  [[nodiscard]] unsigned size() const override { return static_cast<unsigned>(size_); }

  bool all_to_all(const std::vector<std::string_view>& out, std::vector<std::string>& in,
                  const std::atomic<bool>& cancelled) override {
    std::vector<MPI_Request> requests;
    for (unsigned other = 0; other < size(); ++other) {
      const int peer = static_cast<int>(other);
      if (!in[other].empty()) {
        MPI_Irecv(in[other].data(), static_cast<int>(in[other].size()), MPI_BYTE, peer, 0, world_,
                  &requests.emplace_back());
      }
      if (!out[other].empty()) {
        MPI_Isend(out[other].data(), static_cast<int>(out[other].size()), MPI_BYTE, peer, 0, world_,
                  &requests.emplace_back());
      }
    }
    // Polling, unlike MPI's own waiting, notices a signal and leaves the core to others.
    constexpr double kEagerSeconds = 0.002;
    const Stopwatch waited;
    for (int done = 0;;) {
      MPI_Testall(static_cast<int>(requests.size()), requests.data(), &done, MPI_STATUSES_IGNORE);
      if (done != 0) return true;
      if (cancelled) break;
      if (waited.seconds() < kEagerSeconds) {
        std::this_thread::yield();
      } else {
        std::this_thread::sleep_for(std::chrono::microseconds(100));
      }
    }
    abandoned = true;
    return false;
  }

 private:
  MPI_Comm world_{};
  int rank_ = 0;
  int size_ = 1;
};

}  // namespace

unsigned start_mpi() {
  int started = 0;
  MPI_Initialized(&started);
  int threading = 0;
  if (started == 0) {
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &threading);
    std::atexit(stop_mpi);
  }
  MPI_Query_thread(&threading);
  if (threading < MPI_THREAD_SERIALIZED) {
    fail_usage("MPI runs without MPI_THREAD_SERIALIZED, which slim-stream needs");
  }
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  return static_cast<unsigned>(rank);
}

void join_mpi(Context& context) {
  start_mpi();
  join_ranks(context, std::make_unique<MpiTransport>(), kMpiBytes);
}

}  // namespace slim

#else

namespace slim {

unsigned start_mpi() {
  fail_usage("this build of slim-stream has no MPI; install libopenmpi-dev and build it again");
}

void join_mpi(Context& /*context*/) { start_mpi(); }

}  // namespace slim

#endif
