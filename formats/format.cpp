#include "formats/format.hpp"

#include <algorithm>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "formats/foreign.hpp"
#include "formats/stream/encoding.hpp"
#include "formats/text/cutting.hpp"

namespace slim::formats {

// Each is defined in the file of its name.
std::vector<Format> edge_list_formats();
std::vector<Format> matrix_market_formats();
std::vector<Format> dimacs_formats();
std::vector<Format> konect_formats();
std::vector<Format> metis_formats();
std::vector<Format> ligra_formats();
std::vector<Format> adjacency_formats();
std::vector<Format> graphalytics_formats();
std::vector<Format> gapbs_formats();
std::vector<Format> numpy_formats();
std::vector<Format> raw_pair_formats();
std::vector<Format> webgraph_formats();
std::vector<Format> parquet_formats();
std::vector<Format> npz_formats();
std::vector<Format> graphml_formats();
std::vector<Format> gexf_formats();
std::vector<Format> gml_formats();
std::vector<Format> pajek_formats();
std::vector<Format> sif_formats();
std::vector<Format> triple_formats();

namespace {

bool goes_by(const Format& format, const std::string& extension) {
  return std::count(format.extensions.begin(), format.extensions.end(), extension) > 0;
}

bool is_read_as(const Format& format, const std::string& extension) {
  return format.read != nullptr && goes_by(format, extension);
}

bool can_be(const Format& format, bool written) {
  return written ? format.write != nullptr : format.read != nullptr;
}

template <typename Test>
const Format* find_format(Test test) {
  const auto found = std::find_if(format_table().begin(), format_table().end(), test);
  return found == format_table().end() ? nullptr : &*found;
}

bool begins_like_text(std::string_view head) {
  if (head.starts_with("\xff\xfe") || head.starts_with("\xfe\xff") ||
      head.starts_with("\xef\xbb\xbf"))
    return true;
  head = head.substr(0, 4);
  return std::all_of(head.begin(), head.end(), [](char c) { return static_cast<u8>(c) < 0x7f; });
}

/// Tries either the binary formats or the text formats, as `binary` says.
const Format* recognise(const Sample& sample, const std::string& extension, bool binary) {
  const auto by_content = [&](Match match) {
    return find_format([&](const Format& format) {
      return format.binary == binary && format.recognise != nullptr &&
             format.recognise(sample) == match;
    });
  };
  if (const Format* format = by_content(Match::certain)) return format;
  const Format* named = find_format([&](const Format& format) {
    return format.binary == binary && is_read_as(format, extension);
  });
  // Anything is saved as .txt, and two unrelated formats as .adj.
  if (extension == ".adj" && !binary) return &format_named("adjacency", false);
  return named != nullptr && extension != ".txt" ? named : by_content(Match::likely);
}

}  // namespace

const std::vector<Format>& format_table() {
  static const std::vector<Format> table = [] {
    std::vector<Format> all;
    for (const auto formats : {
             edge_list_formats, matrix_market_formats, dimacs_formats,    konect_formats,
             metis_formats,     ligra_formats,         adjacency_formats, graphalytics_formats,
             gapbs_formats,     numpy_formats,         raw_pair_formats,  webgraph_formats,
             parquet_formats,   npz_formats,           graphml_formats,   gexf_formats,
             gml_formats,       pajek_formats,         sif_formats,       triple_formats,
         }) {
      for (Format& format : formats()) all.push_back(std::move(format));
    }
    return all;
  }();
  return table;
}

Sample sample_text(Input& input) {
  std::string_view head = input.peek(kSampleBytes + 1);
  if (head.size() <= kSampleBytes) return {head, true};
  head = head.substr(0, kSampleBytes);
  const size_t last = head.find_last_of("\r\n");
  return {last == std::string_view::npos ? head : head.substr(0, last + 1), false};
}

std::string format_names(bool writable) {
  std::vector<std::string> names;
  for (const Format& format : format_table()) {
    if (can_be(format, writable)) names.push_back(format.name);
  }
  return join(names, ", ");
}

const Format& format_named(std::string_view name, bool writable) {
  const std::string lower = lower_case(name);
  const Format* format = find_format([&](const Format& entry) { return entry.name == lower; });
  if (format == nullptr)
    format = find_format([&](const Format& entry) { return goes_by(entry, "." + lower); });
  if (format == nullptr || !can_be(*format, writable)) {
    fail_usage("{} is not a format that can be {}; these are: {}", quote(name),
               writable ? "written" : "read", format_names(writable));
  }
  return *format;
}

bool has_graph_name(const fs::path& path) {
  return find_format([&](const Format& format) {
           return is_read_as(format, extension_of(path));
         }) != nullptr;
}

const Format& output_format(const fs::path& path, std::string_view name) {
  if (!name.empty()) return format_named(name, true);
  const std::string extension = extension_of(path);
  if (extension.empty()) return format_named("tsv", true);
  const Format* format = find_format(
      [&](const Format& entry) { return entry.write != nullptr && goes_by(entry, extension); });
  if (format == nullptr) {
    fail_usage(
        "the name {} does not say a format that can be written; end it in .slim, .tsv, .mtx "
        "or the like, or use --to with one of: {}",
        path.string(), format_names(true));
  }
  return *format;
}

const Format& input_format(Input& input, std::string_view name, const std::string& encoding) {
  const Format* format = name.empty() ? nullptr : &format_named(name, false);
  const std::string extension = input.origin().extension();
  if (format == nullptr && encoding.empty()) {
    const std::string_view head = input.peek(kSampleBytes).substr(0, kSampleBytes);
    refuse_foreign_binary(input, head);
    format = recognise({head, head.size() < kSampleBytes, input.plain_size()}, extension, true);
    const bool also_text = find_format([&](const Format& entry) {
                             return !entry.binary && is_read_as(entry, extension);
                           }) != nullptr;
    if (!looks_binary(head)) {
      // A short bit stream can pass for text, but seldom begins as a graph in text does.
      if (also_text && begins_like_text(head)) format = nullptr;
    } else if (format == nullptr) {
      fail(
          "{} is not text, nor a binary format that its content or name gives away; use --from "
          "with one of: {}",
          input.name(), format_names(false));
    }
  }
  if (format != nullptr && format->binary) return *format;
  input = decode_text(std::move(input), encoding);
  if (has_no_break_separators(sample_text(input).head)) input = with_plain_spaces(std::move(input));
  if (format != nullptr) return *format;
  const Sample sample = sample_text(input);
  format = recognise(sample, extension, false);
  if (format == nullptr || format->recognise == nullptr ||
      format->recognise(sample) != Match::certain)
    refuse_foreign_text(input, sample.head);
  return format != nullptr ? *format : format_named("snap", false);
}

}  // namespace slim::formats
