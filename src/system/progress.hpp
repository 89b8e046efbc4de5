#pragma once

#include <atomic>
#include <chrono>
#include <string>

#include "base/types.hpp"
#include "slim/context.hpp"
#include "system/timings.hpp"

namespace slim {

void notice(Context& context, const std::string& text);

/// A notice that the result may be of no use. It begins with this mark.
inline constexpr std::string_view kWarningMark = "warning: ";
inline void warn(Context& context, const std::string& text) {
  notice(context, std::string(kWarningMark) + text);
}

/// Drops the notices of work whose result the user will not get, for as long as it lives.
class MutedNotices {
 public:
  explicit MutedNotices(Context& context);
  ~MutedNotices();
  MutedNotices(const MutedNotices&) = delete;
  MutedNotices& operator=(const MutedNotices&) = delete;

 private:
  Context& context_;
};

/// Throws once the context is cancelled. Long loops call this, or `Phase::advance`.
void check_cancelled(Context& context);

class Stopwatch {
 public:
  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

/// A named stretch of work that reports its progress a few times a second.
class Phase {
 public:
  /// `total` is 0 when unknown.
  Phase(Context& context, std::string name, u64 total, std::string unit = "edges");
  ~Phase();

  /// Counts work done, from any thread, and throws once the context is cancelled.
  void advance(u64 amount);

 private:
  Context& context_;
  std::string name_;
  std::string unit_;
  u64 total_;
  Stopwatch watch_;
  Timing timing_{name_};
  std::atomic<u64> done_{0};
  std::atomic<double> reported_at_{0};
};

}  // namespace slim
