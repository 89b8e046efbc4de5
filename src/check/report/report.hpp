// The results of `check` and `sweep` as one HTML page, with no script and nothing to fetch.
#pragma once

#include "check/sweep/sweep.hpp"

namespace slim {

/// The names are the user's, such as paths, and may hold anything.
std::string check_report(const CheckResult& result, std::string_view original_name,
                         std::string_view compressed_name);

/// `command` makes the chosen graph again; it is empty if there is none.
std::string sweep_report(const SweepResult& result, std::string_view graph_name,
                         std::string_view command);

/// Publishes the page, whole or not at all. "-" is standard output.
void write_report(Context& context, const std::filesystem::path& path, const std::string& page,
                  bool overwrite);

}  // namespace slim
