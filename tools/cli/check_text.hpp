// A check as a terminal shows it.
#pragma once

#include "base/types.hpp"
#include "slim/check.hpp"

namespace slim::cli {

/// The width that text for a terminal keeps to.
inline constexpr size_t kTextColumns = 100;

/// `text` as lines within `kTextColumns`, broken at spaces. The first begins with `lead`, and the
/// others with as many spaces.
std::string wrapped(const std::string& text, const std::string& lead = {});

/// A command, indented, and continued with backslashes where it is too long.
std::string command_lines(const std::vector<std::string>& words);

/// The requirements and what became of them, a row each.
std::string requirements_text(const CheckResult& result);

/// A few sentences, and a table of the most telling metrics or of all.
std::string check_text(const CheckResult& result, bool all_metrics);

}  // namespace slim::cli
