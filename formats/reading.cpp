#include "formats/reading.hpp"

#include <fcntl.h>
#include <unistd.h>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "formats/format.hpp"
#include "formats/stream/archive.hpp"
#include "formats/stream/compression.hpp"
#include "system/output.hpp"
#include "system/runtime.hpp"

namespace slim::formats {
namespace {

class FileSource final : public Source {
 public:
  FileSource(File file, Reading& reading, bool counted = true)
      : file_(std::move(file)), reading_(reading), counted_(counted) {}

  size_t read(char* to, size_t size) override {
    size = file_.read(to, size);
    if (counted_ && reading_.phase) {
      reading_.phase->advance(size);
    } else {
      check_cancelled(reading_.context);
    }
    return size;
  }

 private:
  File file_;
  Reading& reading_;
  bool counted_;
};

}  // namespace

Reading::Reading(Context& context, const ImportOptions& options, GraphSink& sink,
                 ImportReport& report)
    : context(context),
      options(options),
      sink(sink),
      for_spools_(context, 2 * kSpoolBytes, "reading"),
      report_(report) {}

Input Reading::open_file(const Origin& origin) {
  File file = origin.path == "-" ? File::standard_input() : File::open(origin.path);
  // A longer pipe lets its writer run on while we sort. A device refuses, harmlessly.
  if (!file.is_regular()) ::fcntl(file.descriptor(), F_SETPIPE_SZ, static_cast<int>(kMiB));
  std::optional<u64> size;
  if (origin.path != "-" && file.is_regular()) size = file.size();
  return decompressed({{origin.path, {}, origin.shown_as},
                       std::make_unique<FileSource>(std::move(file), *this),
                       size});
}

Input Reading::decompressed(Input input) {
  const Origin origin = input.origin();
  const fs::path name = origin.member.empty() ? origin.path : fs::path(origin.member);
  // Raw numbers can begin with any bytes.
  if (name.extension() == ".u32" || name.extension() == ".u64") return input;
  const std::string_view head = input.peek(4 * kKiB);
  const Compression kind = compression_by_content(head);
  if (kind == Compression::none) {
    if (compression_by_name(name) != Compression::none && head.size() < 10) {
      fail("{} is cut short (truncated) at offset {}; fetch or make the file again", input.name(),
           head.size());
    }
    return input;
  }
  Held& held = origin.member.empty() ? for_files_ : for_members_;
  u64 need = decompressor_bytes(kind, head);
  // Later frames may need a larger compression window. A zstd file's frame headers tell.
  const bool known = kind == Compression::zstd && input.plain_size();
  if (known && !begun_) {
    const auto [entry, is_new] = zstd_bytes_.try_emplace(origin.path);
    if (is_new) entry->second = zstd_file_bytes(origin.path);
    need = std::max(need, entry->second);
  }
  if (need > held.bytes && !begun_) {
    held = {};
    if (kind == Compression::xz)
      need = std::max(need, std::min(available_memory(context) / 8, 130 * kMiB));
    if (kind == Compression::zstd && !known)
      need =
          std::max(need, std::bit_floor(std::min(available_memory(context) / 3, 2 * kGiB)) + kMiB);
    held = {Reservation(context, need, "decompressing " + input.name()), need};
  }
  return {origin, decompress(kind, std::move(input), std::max(held.bytes, 2 * kMiB))};
}

std::optional<Input> Reading::try_open(const Origin& origin) {
  if (origin.member.empty()) return open_file(origin);
  auto member = open_member(open_file(origin), origin.member, options.member.empty());
  if (!member) return std::nullopt;
  return decompressed({origin, std::move(member)});
}

Input Reading::open(const Origin& origin) {
  auto input = try_open(origin);
  if (!input) fail("{} changed while it was being read", origin.name());
  return std::move(*input);
}

std::optional<Input> Reading::open_beside(const Input& input, std::string_view extension) {
  if (!input.origin().member.empty()) return try_open(input.origin().beside(extension));
  if (input.origin().path == "-") return std::nullopt;
  for (const char* suffix : {"", ".gz", ".zst", ".xz", ".bz2"}) {
    Origin origin = input.origin().beside(extension);
    origin.path += suffix;
    if (std::error_code error; !fs::is_regular_file(origin.path, error)) continue;
    context.runtime().companions.insert(resolved(origin.path));
    return open_file(origin);
  }
  return std::nullopt;
}

std::optional<Input> Reading::open_optional(const Input& input, std::string_view extension) {
  if (!input.origin().member.empty() || input.origin().path == "-") return std::nullopt;
  const Origin origin = input.origin().beside(extension);
  std::error_code error;
  if (!fs::is_regular_file(origin.path, error) || ::access(origin.path.c_str(), R_OK) != 0)
    return std::nullopt;
  context.runtime().companions.insert(resolved(origin.path));
  return Input(origin, std::make_unique<FileSource>(File::open(origin.path), *this, false));
}

bool Reading::begin(GraphHeader header) {
  if (options.ignore_weights) header.weights = WeightKind::none;
  if (format != nullptr && !format->two_columns) header.sides = Sides::one;
  if (options.bipartite && header.sides == Sides::one && noticed_.insert("--bipartite").second) {
    slim::notice(context,
                 header.origin + " has one set of vertices, so --bipartite does not apply");
  }
  {
    const Reservation kept(
        context, begun_ ? 0 : std::min(kept_bytes_, available_memory(context) / 2), "reading");
    sink.begin(header);
  }
  begun_ = true;
  for_spools_ = {};
  return header.weights != WeightKind::none;
}

u64 Reading::reserve_memory() {
  if (kept_bytes_ == 0) kept_bytes_ = available_memory(context) / 3;
  return kept_bytes_;
}

void Reading::declare_vertices(const Input& input, u64 first, u64 count) {
  check_vertex_count(input, count);
  sink.declare_vertices(first, count);
}

void Reading::note_added_up(u64 count) {
  report_.edges_read += count;
  report_.duplicates_merged += count;
  if (count > 0)
    slim::notice(context, fmt::format("added up {} repeated entries", format_count(count)));
}

void Reading::notice(const Input& input, const std::string& text) {
  if (noticed_.insert(text).second) slim::notice(context, input.name() + ": " + text);
}

void Reading::bad_line(const Input& input, u64 line, const std::string& cause, u64 count,
                       bool misread) {
  if (!options.skip_bad_lines)
    fail_line(input, line, misread ? cause : cause + "; mend the line, or use --skip-bad-lines");
  if (skipped_ == 0) first_skipped_ = fmt::format("{}:{}: {}", input.name(), line, cause);
  skipped_ += count;
}

void Reading::check_count(const Input& input, u64 declared, u64 found, std::string_view what) {
  if (declared == found) return;
  const std::string cause =
      fmt::format("the header declares {} {}, but the file {} {}", format_count(declared), what,
                  found < declared ? "ends after" : "has", format_count(found));
  if (options.skip_bad_lines) return notice(input, cause);
  fail_line(input, std::max<u64>(input.line - 1, 1),
            cause + "; fetch it again, or use --skip-bad-lines to take what is there");
}

void Reading::finish() {
  report_.bad_lines_skipped += skipped_;
  if (skipped_ == 0) return;
  slim::notice(context,
               fmt::format("skipped {} bad line{}; the first is {}", format_count(skipped_),
                           skipped_ == 1 ? "" : "s", first_skipped_));
}

void check_vertex_count(const Input& input, u64 count) {
  if (count <= kMaxVertices) return;
  fail("{}: the header declares {} vertices, and a graph can have at most {}", input.name(),
       format_count(count), format_count(kMaxVertices));
}

void check_plausible(const Input& input, u64 count, std::string_view what) {
  if (count <= u64{1} << 48) return;
  fail("{}: the header declares {} {}, which is more than any file holds; the header is damaged",
       input.name(), format_count(count), what);
}

void EdgeBuffer::flush() {
  check_cancelled(reading_.context);
  reading_.sink.add(batch_);
  batch_.clear();
}

}  // namespace slim::formats
