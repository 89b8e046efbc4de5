// What `compress` says of its work: edges, bytes on disk, and bytes in memory.
#pragma once

#include "cli/session.hpp"
#include "slim/size.hpp"

namespace slim::cli {

/// Where a store's bytes are. It outlives the store, whose scratch space can then be freed.
struct StoreParts {
  explicit StoreParts(const Store& store);

  StoreInfo info;
  u64 edges = 0;
  u64 factors = 0;
  u64 manifest_file = 0;
  u64 other = 0;             ///< Ids, self-loops, merged vertices, a summary.
  bool own_factors = false;  ///< The edges' bytes include a factor for each.
  bool summary = false;

  [[nodiscard]] double bytes_per_edge() const {
    return static_cast<double>(edges) / static_cast<double>(std::max<u64>(info.edges, 1));
  }
};

struct Compressed {
  const std::vector<std::string>& inputs;
  StoreParts before;
  StoreParts after;
  const std::string& output;
  const ExportOptions& options;
  u64 output_bytes;
};

/// Appends the table to `text` and its figures to `json`. If the output is larger than the lossless
/// store, gives notice of that and of the cause. Warns if the loss that the stages recorded is
/// poor.
void report_compressed(Context& context, const Compressed& job, std::string& text, Json& json);

/// The same for what --size has found.
void report_size(const SizedGraph& sized, std::string& text, Json& json);

}  // namespace slim::cli
