#include "formats/read_graph.hpp"

#include <algorithm>

#include "base/fail.hpp"
#include "formats/edge_list/edge_list.hpp"
#include "formats/format.hpp"
#include "formats/parquet/parquet.hpp"
#include "formats/reading.hpp"
#include "formats/row_tap.hpp"
#include "formats/stream/archive.hpp"
#include "store/tables/store_data.hpp"
#include "system/output.hpp"

namespace slim::formats {
namespace {

/// Whether the file can be opened more than once.
bool is_regular(const fs::path& path) {
  std::error_code error;
  return path != "-" && fs::is_regular_file(path, error);
}

/// Spark and Hadoop leave _SUCCESS and .crc files beside the parts, and a folder per partition.
std::vector<fs::path> part_files(const fs::path& folder) {
  std::vector<fs::path> parts = parquet_parts(folder);
  if (!parts.empty()) return parts;
  for (const auto& entry : fs::recursive_directory_iterator(folder)) {
    if (!entry.is_directory() && !is_auxiliary_file(entry.path().lexically_relative(folder)))
      parts.push_back(entry.path());
  }
  if (parts.empty())
    fail("{} is a folder, but holds neither a store nor part files", folder.string());
  std::sort(parts.begin(), parts.end());
  // The parts of one table differ in nothing but their numbers.
  const auto pattern = [](const fs::path& part) {
    std::string name = without_compression(part).filename().string();
    std::erase_if(name, [](char c) { return c >= '0' && c <= '9'; });
    return name.starts_with("part") ? "part" : name;
  };
  for (const fs::path& part : parts) {
    if (pattern(part) == pattern(parts[0])) continue;
    fail("{} and {} do not look like parts of one graph; name the files to read, not their folder",
         parts[0].string(), part.string());
  }
  return parts;
}

/// One file of the graph. A pipe cannot be opened twice, so it stays open from the first look on.
struct Part {
  Origin origin;
  std::optional<Input> pipe{};
};

class GraphReader {
 public:
  explicit GraphReader(Reading& reading) : reading_(reading), options_(reading.options) {}

  void add(const fs::path& path) {
    if (is_store(path)) {
      fail("{} is a store, which cannot be read together with other inputs; export it first",
           path.string());
    }
    if (std::error_code error; path != "-" && fs::is_directory(path, error)) {
      for (const fs::path& part : part_files(path)) add_file(part);
    } else {
      add_file(path);
    }
  }

  void read(Share share) {
    if (!options_.member.empty() && !has_archive_) {
      fail_usage("--member picks a file inside a tar or zip archive, and the input is not one");
    }
    reading_.only_file = parts_.size() == 1;
    if (parts_.size() > 1) survey();
    std::vector<Part*> mine;
    u64 bytes = 0;
    for (size_t i = 0; i < parts_.size(); ++i) {
      Part& part = parts_[i];
      if (parts_.size() > 1 && i % share.count != share.index) continue;
      mine.push_back(&part);
      if (!part.pipe) bytes += fs::file_size(part.origin.path);
    }
    reading_.phase.emplace(reading_.context, "reading", bytes, "bytes");
    for (Part* part : mine) {
      Input input = part->pipe ? std::move(*part->pipe) : reading_.open(part->origin);
      const Format& format = input_format(input, options_.format, options_.encoding);
      if (parts_.size() == 1) {
        if (share.index > 0 && format.read != read_edge_list) continue;
        reading_.share = share;
      }
      reading_.format = &format;
      if (reading_.tap != nullptr) *reading_.tap = {&format};
      if (format.read != read_edge_list && format.read != read_parquet)
        note_unused_options(input, format);
      format.read(reading_, input);
      if (!input.plain_size() && reading_.share.index == 0) input.drain();
    }
    reading_.phase.reset();
  }

 private:
  void add_file(const fs::path& path) {
    Origin origin{path};
    Input input = reading_.open(origin);
    if (!is_archive(input.peek(kKiB))) {
      if (!is_regular(path) && reading_.tap != nullptr)
        return parts_.push_back({copy_to_scratch(input)});
      parts_.push_back({origin});
      if (!is_regular(path)) parts_.back().pipe = std::move(input);
      return;
    }
    has_archive_ = true;
    if (!is_regular(path)) {
      origin = copy_to_scratch(input);
      input = reading_.open(origin);
    }
    if (options_.member.empty() && is_sparse_matrix(reading_.open(origin)))
      return parts_.push_back({origin});
    for (std::string& member : choose_members(std::move(input), options_.member, has_graph_name)) {
      origin.member = std::move(member);
      parts_.push_back({origin});
    }
  }

  Origin copy_to_scratch(Input& input) {
    if (!copies_) copies_.emplace(reading_.context);
    const std::string name = std::to_string(parts_.size()) + input.origin().extension();
    File copy = copies_->create(name);
    for (std::string_view bytes; !(bytes = input.peek(1)).empty(); input.consume(bytes.size()))
      copy.write(bytes.data(), bytes.size());
    copy.close();
    return {copies_->path() / name, {}, input.name()};
  }

  /// Looks at the start of every file, so that a wrong one is refused before the long work.
  void survey() {
    for (const Part& part : parts_) {
      if (part.pipe) continue;
      Input input = reading_.open(part.origin);
      const Format& format = input_format(input, options_.format, options_.encoding);
      if (format.read == read_edge_list) survey_edge_list(reading_, input);
      if (format.read == read_parquet) survey_parquet(reading_, input);
      if (format.needs_memory) reading_.reserve_memory();
    }
  }

  void note_unused_options(const Input& input, const Format& format) {
    if (options_.source_column.empty() && options_.target_column.empty() &&
        (options_.weight_column.empty() || format.name == "graphml" || format.name == "gml") &&
        !options_.header && !options_.delimiter && options_.separator.empty()) {
      return;
    }
    reading_.notice(input,
                    fmt::format("read as {}, to which the options for the columns of an edge "
                                "list do not apply",
                                format.name));
  }

  Reading& reading_;
  const ImportOptions& options_;
  std::optional<TemporaryFolder> copies_;
  std::vector<Part> parts_;
  bool has_archive_ = false;
};

}  // namespace

void read_graph(Context& context, const std::vector<fs::path>& inputs, const ImportOptions& options,
                GraphSink& sink, ImportReport& report, Share share) {
  if (inputs.empty()) fail_usage("name a graph to read");
  // Only one process can read a pipe, and without it the others could not partition the rest.
  if (std::any_of(inputs.begin(), inputs.end(),
                  [](const fs::path& path) { return path == "-" || is_stream(path); })) {
    if (share.index > 0) return;
    share = {};
  }
  Reading reading(context, options, sink, report);
  GraphReader reader(reading);
  for (const fs::path& input : inputs) reader.add(input);
  reader.read(share);
  reading.finish();
}

void read_rows_twice(Context& context, const std::vector<fs::path>& inputs,
                     const ImportOptions& options, GraphSink& sink, ImportReport& report,
                     RowTap& tap, const std::function<void()>& between) {
  Reading reading(context, options, sink, report);
  reading.tap = &tap;
  GraphReader reader(reading);
  for (const fs::path& input : inputs) reader.add(input);
  reader.read({});
  reading.finish();
  between();
  reader.read({});
}

}  // namespace slim::formats
