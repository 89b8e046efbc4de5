#include "cli/inputs.hpp"

#include <fmt/core.h>

#include <set>

#include "base/text.hpp"
#include "system/output.hpp"
#include "system/progress.hpp"

namespace slim::cli {
namespace {

/// The regular files that a reader may open for these inputs.
std::set<fs::path> files_behind(const std::vector<std::string>& inputs) {
  std::set<fs::path> files;
  std::error_code error;
  const auto add = [&](const fs::path& path) {
    if (std::error_code ignored; fs::is_regular_file(path, ignored)) files.insert(resolved(path));
  };
  for (const fs::path input : inputs) {
    add(input);
    for (fs::recursive_directory_iterator entry(input, error), end; !error && entry != end;
         entry.increment(error)) {
      add(entry->path());
    }
    // Graphalytics and WebGraph keep a graph in two files.
    for (const fs::path& stem : {input.stem(), input.stem().stem()}) {
      for (const char* end : {".v", ".e", ".properties", ".graph"}) {
        const fs::path partner = input.parent_path() / stem += end;
        add(partner);
        add(fs::path(partner) += input.extension());
      }
    }
  }
  return files;
}

/// Scratch bytes for each byte of the file. An edge takes some 10 bytes while it is sorted and
/// stored, against about 14 as text, 4 as packed text and 2 in a store.
double scratch_per_byte(const fs::path& file) {
  const std::set<fs::path> packed{".gz", ".tgz", ".bz2", ".xz", ".zst", ".zip"};
  return packed.contains(file.extension()) ? 2.5 : file.extension() == ".blocks" ? 2 : 0.75;
}

}  // namespace

std::string identify_inputs(const std::vector<std::string>& inputs) {
  for (const std::string& input : inputs) {
    if (input == "-" || is_stream(input)) return {};
  }
  std::string text = "files";
  for (const fs::path& file : files_behind(inputs)) {
    std::error_code ignored;
    text += fmt::format("\n{} {} {}", file.string(), fs::file_size(file, ignored),
                        fs::last_write_time(file, ignored).time_since_epoch().count());
  }
  return text;
}

void warn_of_little_scratch(Context& context, const std::vector<std::string>& inputs) {
  std::error_code error;
  double needed = 0;
  for (const fs::path& file : files_behind(inputs)) {
    const auto size = fs::file_size(file, error);
    if (!error) needed += static_cast<double>(size) * scratch_per_byte(file);
  }
  const fs::path& scratch = context.settings().scratch;
  const u64 free = fs::space(scratch, error).available;
  if (error || static_cast<double>(free) >= needed) return;
  notice(context,
         fmt::format("the scratch folder {} has {} free, and this job may need about {}; "
                     "--scratch can name a larger disk",
                     scratch.string(), format_bytes(free), format_bytes(static_cast<u64>(needed))));
}

}  // namespace slim::cli
