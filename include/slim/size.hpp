#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "slim/io.hpp"

namespace slim {

/// The most bytes that an output may take.
class SizeLimit {
 public:
  /// "2G", "1.5M" (powers of 1024) or plain bytes; or "40%", of what the whole graph takes in the
  /// output's format. Anything else is a usage error.
  explicit SizeLimit(std::string_view text);
  explicit SizeLimit(std::uint64_t bytes) : bytes_(bytes) {}

  /// Unset for a percentage.
  [[nodiscard]] std::optional<std::uint64_t> bytes() const { return bytes_; }
  /// The percentage, from 0 to 1.
  [[nodiscard]] double share() const { return share_; }

 private:
  std::optional<std::uint64_t> bytes_;
  double share_ = 0;
};

struct SizedGraph {
  Store graph;
  /// The last scheme with the size that was found. Empty if the graph fitted without that scheme.
  std::string spec;
  std::uint64_t bytes = 0;  ///< Of the output, with any files written beside it.
  std::uint64_t limit = 0;  ///< In bytes.
  unsigned runs = 0;        ///< Of the last scheme.
};

/// Runs the schemes in order, and gives the last one, whose spec leaves the size open, as many
/// edges as fit: the output is never above the limit, and within 5% of it unless no size comes that
/// close. It is written as by `export_graph`; with no `output`, the graph is measured as a store
/// and only returned. A limit that no size meets is an error that names the least one possible.
SizedGraph compress_to_size(Context& context, const Store& graph, const SizeLimit& limit,
                            const std::vector<std::string>& schemes = {"balanced"},
                            const std::filesystem::path& output = {},
                            const ExportOptions& options = {});

}  // namespace slim
