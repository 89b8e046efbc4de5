// How many bytes a graph takes as one output: estimated, counted, or written and counted.
#pragma once

#include <optional>

#include "slim/io.hpp"
#include "store/tables/manifest.hpp"

namespace slim::formats {

struct OutputSize {
  u64 bytes = 0;  ///< Of all the output's files.
  u64 fixed = 0;  ///< The part that is for the vertices, and so stays when edges go.
};

/// Every call is collective, and gives all ranks the same answer.
class OutputMeter {
 public:
  /// An empty `output` is a store that is never written.
  OutputMeter(Context& context, fs::path output, ExportOptions options);
  ~OutputMeter();
  OutputMeter(const OutputMeter&) = delete;
  OutputMeter& operator=(const OutputMeter&) = delete;

  /// The acceptable sizes of an output, in bytes.
  struct ByteRange {
    u64 least = 0;
    u64 most = ~u64{0};
    [[nodiscard]] bool has(u64 bytes) const { return bytes >= least && bytes <= most; }
  };

  /// The exact size. Writes nothing.
  [[nodiscard]] OutputSize count(const Store& graph) const;
  /// From a sample of the rows, usually to a few percent. Unset where counting is the better way.
  [[nodiscard]] std::optional<OutputSize> estimate(const Store& graph) const;
  /// The exact size. The output is published if that is within `wanted`, and else left untouched.
  [[nodiscard]] OutputSize publish_within(const Store& graph, ByteRange wanted) const;

  [[nodiscard]] bool is_store() const { return store_; }

 private:
  Context& context_;
  fs::path output_;
  ExportOptions options_;
  bool store_;
};

u64 table_bytes(const Table& table);

/// As `export_graph`, and returns the bytes of all that it wrote.
u64 export_and_count(Context& context, const Store& graph, const fs::path& output,
                     const ExportOptions& options);

}  // namespace slim::formats
