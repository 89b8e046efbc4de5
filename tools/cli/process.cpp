#include "cli/process.hpp"

#include <fmt/core.h>
#include <malloc.h>

#include <atomic>
#include <csignal>
#include <thread>

#include "cli/session.hpp"
#include "cluster/mpi.hpp"
#include "system/mapped_file.hpp"
#include "system/temporaries.hpp"

namespace slim::cli {
namespace {

std::mutex context_mutex;
Context* running_context = nullptr;
std::atomic<int> signal_received{0};

/// One that the parent ignores, as `nohup` and a script's `&` do, stays ignored.
sigset_t stop_signals() {
  sigset_t signals;
  sigemptyset(&signals);
  for (const int number : {SIGHUP, SIGINT, SIGTERM}) {
    struct sigaction action {};
    ::sigaction(number, nullptr, &action);
    if (action.sa_handler != SIG_IGN) sigaddset(&signals, number);
  }
  return signals;
}

/// Ending by the signal itself tells a shell or a scheduler what happened.
void end_by(int number) {
  const sigset_t signals = stop_signals();
  std::signal(number, SIG_DFL);
  ::pthread_sigmask(SIG_UNBLOCK, &signals, nullptr);
  std::raise(number);
}

bool cancel_running_context() {
  const std::lock_guard lock(context_mutex);
  if (running_context != nullptr) running_context->cancel();
  return running_context != nullptr;
}

/// A cancelled job unwinds within moments, unless it is waiting on a pipe or is inside METIS or
/// LEMON. After a second, or a second signal, this thread clears up in its place.
void watch_for_signals() {
  const sigset_t signals = stop_signals();
  int number = 0;
  ::sigwait(&signals, &number);
  signal_received = number;
  const timespec grace{.tv_sec = 1, .tv_nsec = 0};
  if (cancel_running_context()) ::sigtimedwait(&signals, nullptr, &grace);
  abandon_temporaries();
  end_by(number);
}

}  // namespace

void cancel_on_signal(Context* context) {
  const std::lock_guard lock(context_mutex);
  running_context = context;
}

int guarded(const std::string& name, bool mpi, const std::function<int()>& program) {
  // Freed blocks of a megabyte and more go straight back to the system, and smaller ones stay for
  // reuse. The allocator's own sliding limits would let the resident set outgrow the budget.
  ::mallopt(M_MMAP_THRESHOLD, 1 << 20);
  ::mallopt(M_TRIM_THRESHOLD, 2 << 20);
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  const sigset_t signals = stop_signals();
  ::pthread_sigmask(SIG_BLOCK, &signals, nullptr);  // All later threads inherit this.
  bool speaks = true;
  const auto complain = [&](std::string_view text) {
    if (speaks || lost_a_rank()) tell(fmt::format("{}: {}\n", name, text));
  };
  try {
    std::thread(watch_for_signals).detach();
    if (mpi) speaks = start_mpi() == 0;
    catch_bus_errors();  // After MPI, which brings a handler of its own.
    return program();
  } catch (const Error& error) {
    if (error.kind() == Error::Kind::interrupted || signal_received != 0) {
      const int number = signal_received != 0 ? signal_received.load() : SIGPIPE;
      if (number != SIGPIPE) complain(lost_a_rank() ? error.what() : "interrupted");
      end_by(number);
      return 128 + number;
    }
    complain(error.what());
    return error.kind() == Error::Kind::usage ? kExitUsage : kExitFailed;
  } catch (const std::exception& error) {
    complain(error.what());
    return kExitFailed;
  }
}

}  // namespace slim::cli
