// The only file that sees MPI.
#include "slim/mpi.hpp"

#include "base/fail.hpp"
#include "cluster/mpi.hpp"
#include "cluster/rank_group.hpp"

#ifdef SLIM_WITH_MPI

#include <mpi.h>

#include <algorithm>
#include <array>
#include <condition_variable>
#include <cstdlib>
#include <mutex>
#include <thread>

#include "system/progress.hpp"

namespace slim {
namespace {

/// What Open MPI adds to the resident set of a rank, with room to spare.
constexpr u64 kMpiBytes = 12 * kMiB;

/// Set when an exchange was given up. Finalizing would then wait for ranks that may be gone.
bool abandoned = false;
bool rank_lost = false;

void stop_mpi() {
  int stopped = 0;
  MPI_Finalized(&stopped);
  if (stopped == 0 && !abandoned) MPI_Finalize();
}

/// A cut link or a frozen machine breaks no connection, so MPI would wait for ever, and a rank that
/// is merely busy may keep the others waiting for hours. To tell the two apart, a thread on every
/// rank sends a byte to all the others at a fixed interval.
class Heartbeat {
 public:
  /// `mpi` guards all calls of MPI. Collective.
  Heartbeat(std::mutex& mpi, unsigned patience_seconds)
      : mpi_(mpi),
        patience_(patience_seconds),
        interval_(std::chrono::milliseconds(std::chrono::seconds(patience_seconds)) / kBeats) {
    MPI_Comm_dup(MPI_COMM_WORLD, &world_);
    int size = 0;
    MPI_Comm_size(world_, &size);
    MPI_Comm_rank(world_, &rank_);
    Host mine{};
    int length = 0;
    MPI_Get_processor_name(mine.data(), &length);
    hosts_.resize(static_cast<size_t>(size));
    MPI_Allgather(mine.data(), sizeof mine, MPI_CHAR, hosts_.data(), sizeof mine, MPI_CHAR, world_);
    peers_.reserve(hosts_.size());
    for (int rank = 0; rank < size; ++rank) {
      if (rank != rank_) expect_beat(peers_.emplace_back(Peer{rank}));
    }
    thread_ = std::thread([this] { keep_beating(); });
  }

  /// Collective, unless `abandoned`: MPI may not end with messages on their way.
  ~Heartbeat() {
    {
      const std::lock_guard lock(mpi_);
      stopping_ = true;
    }
    stop_.notify_one();
    thread_.join();
    const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(patience_);
    for (Peer& peer : peers_) {
      if (!abandoned) MPI_Isend(&kLastBeat, 1, MPI_CHAR, peer.rank, 0, world_, &peer.last_send);
    }
    for (Peer& peer : peers_) {
      while (!abandoned && !(listen(peer) && is_done(peer.send) && is_done(peer.last_send))) {
        std::this_thread::sleep_for(std::chrono::microseconds(200));
        abandoned = std::chrono::steady_clock::now() > deadline;
      }
    }
    if (!abandoned) MPI_Comm_free(&world_);
  }

  /// With the lock on MPI held.
  void throw_if_one_is_silent() const {
    if (silent_ == nullptr) return;
    abandoned = rank_lost = true;
    const auto name = [&](int rank) {
      return fmt::format("rank {} on {}", rank, hosts_[static_cast<size_t>(rank)].data());
    };
    fail(
        "{} has heard nothing from {} for {} s; that machine or the network may be down, or "
        "--mpi-timeout too short",
        name(rank_), name(silent_->rank), patience_);
  }

 private:
  /// The timeout is this many missed beats. Counting beats, not seconds, lets a scheduler suspend
  /// the whole job without the ranks taking each other for dead.
  static constexpr unsigned kBeats = 8;
  static constexpr char kBeat = 0;
  static constexpr char kLastBeat = 1;

  using Host = std::array<char, MPI_MAX_PROCESSOR_NAME + 1>;
  struct Peer {
    int rank = 0;
    unsigned beats_missed = 0;
    char heard = kBeat;
    MPI_Request receive = MPI_REQUEST_NULL;
    MPI_Request send = MPI_REQUEST_NULL;
    MPI_Request last_send = MPI_REQUEST_NULL;
  };

  static bool is_done(MPI_Request& request) {
    int done = 0;
    MPI_Test(&request, &done, MPI_STATUS_IGNORE);
    return done != 0;
  }

  void expect_beat(Peer& peer) {
    MPI_Irecv(&peer.heard, 1, MPI_CHAR, peer.rank, 0, world_, &peer.receive);
  }

  /// Receives the peer's pending beats, and returns whether its final one was among them.
  bool listen(Peer& peer) {
    for (; is_done(peer.receive); expect_beat(peer)) {
      peer.beats_missed = 0;
      if (peer.heard == kLastBeat) return true;
    }
    return false;
  }

  void keep_beating() {
    std::unique_lock lock(mpi_);
    while (!stop_.wait_for(lock, interval_, [&] { return stopping_ || abandoned; })) {
      silent_ = nullptr;
      for (Peer& peer : peers_) {
        if (is_done(peer.send)) MPI_Isend(&kBeat, 1, MPI_CHAR, peer.rank, 0, world_, &peer.send);
        ++peer.beats_missed;
        listen(peer);
        if (peer.beats_missed >= kBeats && silent_ == nullptr) silent_ = &peer;
      }
    }
  }

  std::mutex& mpi_;
  unsigned patience_;
  std::chrono::milliseconds interval_;
  MPI_Comm world_{};
  int rank_ = 0;
  std::vector<Host> hosts_;
  std::vector<Peer> peers_;
  const Peer* silent_ = nullptr;
  bool stopping_ = false;
  std::condition_variable stop_;
  std::thread thread_;
};

class MpiTransport final : public Transport {
 public:
  explicit MpiTransport(unsigned patience_seconds) {
    MPI_Comm_dup(MPI_COMM_WORLD, &world_);
    MPI_Comm_rank(world_, &rank_);
    MPI_Comm_size(world_, &size_);
    if (patience_seconds > 0 && size_ > 1) heartbeat_.emplace(mpi_, patience_seconds);
  }
  ~MpiTransport() override {
    heartbeat_.reset();
    if (!abandoned) MPI_Comm_free(&world_);
  }

  [[nodiscard]] unsigned rank() const override { return static_cast<unsigned>(rank_); }
  [[nodiscard]] unsigned size() const override { return static_cast<unsigned>(size_); }

  bool all_to_all(const std::vector<std::string_view>& out, std::vector<std::string>& in,
                  const std::atomic<bool>& cancelled) override {
    std::unique_lock lock(mpi_);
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
    const Stopwatch waited;
    for (int done = 0;;) {
      MPI_Testall(static_cast<int>(requests.size()), requests.data(), &done, MPI_STATUSES_IGNORE);
      if (done != 0) return true;
      if (cancelled) break;
      if (heartbeat_) heartbeat_->throw_if_one_is_silent();
      lock.unlock();
      pause_after(waited.seconds());
      lock.lock();
    }
    abandoned = true;
    return false;
  }

 private:
  /// Long waits poll less often, which makes them at most a sixteenth longer.
  static void pause_after(double seconds) {
    constexpr double kEagerSeconds = 0.0005;
    constexpr double kLongestPause = 0.005;
    if (seconds < kEagerSeconds) return std::this_thread::yield();
    std::this_thread::sleep_for(
        std::chrono::duration<double>(std::min(seconds / 16, kLongestPause)));
  }

  MPI_Comm world_{};
  int rank_ = 0;
  int size_ = 1;
  std::mutex mpi_;
  std::optional<Heartbeat> heartbeat_;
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

void join_mpi(Context& context, unsigned patience_seconds) {
  start_mpi();
  join_ranks(context, std::make_unique<MpiTransport>(patience_seconds), kMpiBytes);
}

void join_mpi(Context& context) { join_mpi(context, 0); }

bool lost_a_rank() { return rank_lost; }

}  // namespace slim

#else

namespace slim {

unsigned start_mpi() {
  fail_usage("this build of slim-stream has no MPI; install libopenmpi-dev and build it again");
}

void join_mpi(Context& /*context*/, unsigned /*patience_seconds*/) { start_mpi(); }
void join_mpi(Context& /*context*/) { start_mpi(); }
bool lost_a_rank() { return false; }

}  // namespace slim

#endif
