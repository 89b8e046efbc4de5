#include "system/timings.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cstdlib>
#include <ctime>
#include <fstream>

namespace slim {
namespace {

const char* timings_file() {
  static const char* const path = std::getenv("SLIM_TIMINGS");
  return path;
}

double seconds_on(clockid_t clock) {
  timespec time{};
  ::clock_gettime(clock, &time);
  return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
}

std::array<std::atomic<double>, 3> seconds_by_work;

/// The main thread counts as serial until it hands work out.
thread_local Work current_work = ::gettid() == ::getpid() ? Work::serial : Work::waiting;

/// Charges this thread's time since the last call to its current work, and switches to `next`.
void switch_to(Work next) {
  thread_local double booked = 0;
  const double used = seconds_on(CLOCK_THREAD_CPUTIME_ID);
  seconds_by_work[static_cast<size_t>(current_work)] += used - booked;
  booked = used;
  current_work = next;
}

}  // namespace

Working::Working(Work work) {
  if (timings_file() == nullptr) return;
  before_ = current_work;
  if (before_ != Work::parallel) switch_to(work);
}

Working::~Working() {
  if (timings_file() != nullptr) switch_to(before_);
}

Timing::Clocks Timing::now() {
  static const double first = seconds_on(CLOCK_MONOTONIC);
  switch_to(current_work);
  return {seconds_on(CLOCK_MONOTONIC) - first, seconds_by_work[static_cast<size_t>(Work::serial)],
          seconds_by_work[static_cast<size_t>(Work::parallel)]};
}

Timing::Timing(std::string name) : name_(std::move(name)) {
  if (timings_file() != nullptr) start_ = now();
}

Timing::~Timing() {
  if (timings_file() == nullptr) return;
  const Clocks end = now();
  std::ofstream(timings_file(), std::ios::app) << fmt::format(
      "{}\t{:.3f}\t{:.3f}\t{:.3f}\t{:.3f}\n", name_, start_.wall, end.wall - start_.wall,
      end.serial - start_.serial, end.parallel - start_.parallel);
}

}  // namespace slim
