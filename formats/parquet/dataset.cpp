// Folders of Parquet files, whose writers name the parts in all sorts of ways.
#include <algorithm>

#include "base/fail.hpp"
#include "formats/parquet/parquet.hpp"
#include "formats/stream/archive.hpp"

namespace slim::formats {
namespace {

/// Whether the file, without any decompression, is Parquet or is meant to be.
bool is_plain_parquet(const fs::path& path) {
  if (std::error_code error; !fs::is_regular_file(path, error)) return false;
  if (std::ranges::count(kParquetExtensions, lower_case(path.extension().string())) > 0)
    return true;
  std::string head(kParquetStart.size(), '\0');
  File::open(path).read(head.data(), head.size());
  return head == kParquetStart;
}

}  // namespace

std::vector<fs::path> parquet_parts(const fs::path& folder) {
  std::vector<fs::path> parts;
  for (const auto& entry : fs::recursive_directory_iterator(folder)) {
    if (entry.is_directory() || is_auxiliary_file(entry.path().lexically_relative(folder)))
      continue;
    if (!is_plain_parquet(entry.path())) return {};
    parts.push_back(entry.path());
  }
  for (const char* log : {"_delta_log", ".hoodie"}) {
    if (!fs::exists(folder / log)) continue;
    fail(
        "{} is a Delta Lake or Hudi table, whose files also hold rows that have been deleted or "
        "replaced; write its current rows as plain Parquet first",
        folder.string());
  }
  std::ranges::sort(parts);
  return parts;
}

std::vector<fs::path> parquet_files(const std::vector<fs::path>& inputs, std::string_view format) {
  if (!format.empty() && format_named(format, false).read != read_parquet) return {};
  std::vector<fs::path> files;
  for (const fs::path& input : inputs) {
    std::vector<fs::path> found;
    if (std::error_code error; input != "-" && fs::is_directory(input, error)) {
      found = parquet_parts(input);
    } else if (input != "-" && is_plain_parquet(input)) {
      found = {input};
    }
    if (found.empty()) return {};
    files.insert(files.end(), found.begin(), found.end());
  }
  return files;
}

}  // namespace slim::formats
