#include "cli/console.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include "base/text.hpp"
#include "system/file.hpp"
#include "system/progress.hpp"

namespace slim::cli {
namespace {

constexpr double kSecondsBetweenLines = 5;

/// Opened at the start, since the message may be that no descriptor is left.
const File standard_error = File::standard_error();

std::string amount(double value, std::string_view unit) {
  if (unit == "bytes") return format_bytes(static_cast<u64>(value));
  if (value >= 1e9) return fmt::format("{:.2f}G {}", value / 1e9, unit);
  if (value >= 1e6) return fmt::format("{:.1f}M {}", value / 1e6, unit);
  return fmt::format("{:.0f} {}", value, unit);
}

std::string duration(double seconds) {
  if (seconds < 100) return fmt::format("{:.1f} s", seconds);
  if (seconds < 6000) return fmt::format("{:.0f} min", seconds / 60);
  return fmt::format("{:.1f} h", seconds / 3600);
}

std::string describe(const Progress& progress) {
  const auto done = static_cast<double>(progress.done);
  const auto total = static_cast<double>(progress.total);
  const double rate = done / progress.seconds;
  std::string text = fmt::format("{}: {}, {}/s", progress.phase, amount(done, progress.unit),
                                 amount(rate, progress.unit));
  if (progress.finished) return fmt::format("{}, done in {}", text, duration(progress.seconds));
  if (done == 0 || total < done) return text;
  return fmt::format("{}, {:.0f}%, {} left", text, 100 * done / total,
                     duration((total - done) / rate));
}

double now() {
  static const Stopwatch watch;
  return watch.seconds();
}

}  // namespace

void tell(std::string_view text) noexcept {
  try {
    standard_error.write(text.data(), text.size());
  } catch (const std::exception&) {
    return;
  }
}

Console::Console(bool quiet)
    : quiet_(quiet), terminal_(::isatty(STDERR_FILENO) != 0), next_line_at_(now() + 1) {}

void Console::erase() {
  if (std::exchange(line_shown_, false)) tell("\r\x1b[K");
}

void Console::notice(const std::string& text) {
  if (quiet_ || !told_.insert(text).second) return;
  erase();
  tell(fmt::format("{}{}\n", text.starts_with(kWarningMark) ? "" : "note: ", text));
}

void Console::show(const Progress& progress) {
  if (quiet_) return;
  if (terminal_) {
    erase();
    line_shown_ = !progress.finished;
    if (line_shown_) tell(describe(progress).substr(0, 79));
  } else if (now() >= next_line_at_ ||
             (progress.finished && progress.seconds >= kSecondsBetweenLines)) {
    next_line_at_ = now() + kSecondsBetweenLines;
    tell(describe(progress) + "\n");
  }
}

}  // namespace slim::cli
