// The table of outside formats. A new one is a file that defines its `Format`, and a line in
// format.cpp; the help, the option checks and the fuzzers follow from the table.
#pragma once

#include <string>
#include <vector>

#include "formats/stream/input.hpp"

namespace slim::formats {

class Reading;
class Writing;

/// How much of a file's start is looked at to tell its format and its dialect.
inline constexpr size_t kSampleBytes = 64 * kKiB;

struct Sample {
  std::string_view head;  ///< Of text: in UTF-8, and in whole lines unless one line fills it.
  bool whole = false;     ///< Nothing follows.
  std::optional<u64> file_size{};
};

Sample sample_text(Input& input);

enum class Match {
  no,
  likely,   ///< Wins unless the file's name implies a format.
  certain,  ///< Wins regardless of the file's name.
};

/// How a format holds its edges, as far as `filter` cares.
enum class Records {
  other,
  pairs,  ///< The reader passes on one edge for each record, in order.
  lines,  ///< One to a line, read by `read_rows`.
};

struct Format {
  std::string name;  ///< For --from and --to.
  std::vector<std::string> extensions;
  bool binary = false;
  Match (*recognise)(const Sample&) = nullptr;
  void (*read)(Reading&, Input&) = nullptr;
  void (*write)(Writing&) = nullptr;
  Records records = Records::other;
  bool two_columns = false;   ///< Sources and targets may be separate ids, as --bipartite says.
  bool needs_memory = false;  ///< Its reader may call `Reading::reserve_memory`.
  bool attributes = false;    ///< Its writer has `VertexAttributes`.
};

const std::vector<Format>& format_table();

/// The names of the formats that can be read, or written, with commas between them.
std::string format_names(bool writable);

/// Throws a usage error for a name that is unknown, or whose format cannot be written.
const Format& format_named(std::string_view name, bool writable);

/// Whether some format goes by this file's extension.
bool has_graph_name(const fs::path& path);

/// The format to write: `name`, or else the one that `path` says.
const Format& output_format(const fs::path& path, std::string_view name);

/// The format to read: `name`, or else the one that the content, and then the file's name, says.
/// If it is a text format, `input` is left giving UTF-8.
const Format& input_format(Input& input, std::string_view name, const std::string& encoding);

}  // namespace slim::formats
