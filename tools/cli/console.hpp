#pragma once

#include <set>
#include <string>

#include "slim/context.hpp"

namespace slim::cli {

/// Writes to standard error. A failure is ignored, since there is nowhere to report it.
void tell(std::string_view text) noexcept;

/// Notices and progress on standard error: one line that updates itself on a terminal, and a plain
/// line every few seconds elsewhere.
class Console {
 public:
  explicit Console(bool quiet);
  ~Console() { erase(); }

  /// Each text once, since a sweep runs a scheme many times.
  void notice(const std::string& text);
  void show(const Progress& progress);

 private:
  void erase();

  bool quiet_;
  bool terminal_;
  bool line_shown_ = false;
  double next_line_at_ = 0;
  std::set<std::string> told_;
};

}  // namespace slim::cli
