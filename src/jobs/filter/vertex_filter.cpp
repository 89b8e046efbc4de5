// A text table is read once for each column that is tried, and once more to pass the rows on.
#include "jobs/filter/vertex_filter.hpp"

#include "base/fail.hpp"
#include "base/text.hpp"
#include "formats/binary/npy_header.hpp"
#include "formats/foreign.hpp"
#include "formats/parquet/parquet.hpp"
#include "formats/reading.hpp"
#include "formats/stream/archive.hpp"
#include "formats/stream/encoding.hpp"
#include "formats/stream/output_stream.hpp"
#include "jobs/filter/vertex_layout.hpp"

namespace slim::formats {
namespace {

/// `Reading` opens and decompresses files for a sink, which here gets nothing.
class NoEdges final : public GraphSink {
 public:
  void begin(const GraphHeader& /*header*/) override {}
  void declare_vertices(u64 /*first*/, u64 /*count*/) override {}
  void add(const EdgeBatch& /*batch*/) override {}
};

class TextVertexTable {
 public:
  TextVertexTable(Context& context, const fs::path& path, const WantedVertices& wanted)
      : context_(context),
        options_(wanted.import),
        reading_(context, options_, sink_, read_),
        for_rows_(context, 2 * kMaxLineBytes, "reading rows"),
        origin_{path} {
    if (std::error_code error; path == "-" || !fs::is_regular_file(path, error)) copy_to_scratch();
    if (Input input = reading_.open(origin_); is_archive(input.peek(kKiB))) choose_member(input);
    Input bytes = reading_.open(origin_);
    const std::string_view start = bytes.peek(4 * kKiB);
    refuse_foreign_binary(bytes, start);
    if (options_.encoding.empty() && looks_binary(start))
      fail("{} is neither a table in text nor a plain Parquet file", origin_.name());
    if (start.starts_with(kByteOrderMark)) head_ = kByteOrderMark;
    Input input = decode_text(std::move(bytes), options_.encoding);
    // As long as a row may be, since a header may name thousands of features.
    std::string_view sample = input.peek(kMaxLineBytes).substr(0, kMaxLineBytes);
    const size_t end = sample.find_first_of("\r\n", 2 * kSampleBytes);
    if (end != std::string_view::npos) sample = sample.substr(0, end);
    layout_ = guess_vertex_layout(sample, wanted);
    head_ += sample.substr(0, layout_.head_bytes);
  }

  [[nodiscard]] VertexTable describe() {
    return {.name = origin_.name(),
            .header = layout_.header,
            .may_be_list = layout_.syntax.named && layout_.syntax.delimiter == kBlanks &&
                           !options_.delimiter && layout_.header.size() <= 1,
            .ask = [this](size_t column, VertexJoin& join) { ask(column, join); }};
  }

  /// One of the outputs may be null.
  void write(VertexJoin& join, OutputStream* rows, OutputStream* mask) {
    if (rows != nullptr) rows->write(head_);
    if (mask != nullptr) mask->write(npy_header("|b1", {join.report.rows_read}));
    u64 count = 0;
    for_each_row("writing", [&](const Record& /*record*/, std::string_view bytes, u64 /*line*/) {
      if (++count > join.report.rows_read) fail_changed();
      const bool stays = join.answer();
      if (stays && rows != nullptr) rows->write(bytes);
      if (mask != nullptr) mask->put(static_cast<u8>(stays));
      if (count > 1 || stays || layout_.doubt.empty()) return;
      notice(context_, fmt::format("{}: left out the first row, {}; use --header if it names the "
                                   "columns",
                                   origin_.name(), quote(layout_.doubt)));
    });
    if (count < join.report.rows_read) fail_changed();
  }

 private:
  static constexpr std::string_view kByteOrderMark = "\xef\xbb\xbf";

  [[noreturn]] void fail_changed() const {
    fail("{} changed while it was being read", origin_.name());
  }

  void copy_to_scratch() {
    if (std::error_code error; origin_.path != "-" && fs::is_directory(origin_.path, error))
      fail("{} is a folder; a table of vertices in text is one file", origin_.name());
    Input input = reading_.open(origin_);
    TemporaryFolder& folder = copies_.emplace(context_);
    File copy = folder.create("table");
    for (std::string_view bytes; !(bytes = input.peek(1)).empty(); input.consume(bytes.size()))
      copy.write(bytes.data(), bytes.size());
    copy.close();
    origin_ = {folder.path() / "table", {}, input.name()};
  }

  void choose_member(Input& archive) {
    const auto members = choose_members(std::move(archive), options_.member, has_graph_name);
    if (members.size() != 1) fail("{} has several parts; pick one with --member", origin_.name());
    origin_.member = members[0];
  }

  void ask(size_t column, VertexJoin& join) {
    const std::string origin = origin_.name() + ":";
    const bool unguard = options_.undo_formula_guard && layout_.syntax.delimiter == ',';
    for_each_row("reading", [&](const Record& record, std::string_view /*bytes*/, u64 line) {
      std::string id;
      if (column == VertexTable::kWholeRow) {
        id = record.fields.size() == 1 ? record.fields[0].value() : trim(record.text);
      } else if (column < record.fields.size()) {
        id = record.fields[column].value();
      }
      if (unguard && id.starts_with('\'') && is_formula(id)) id.erase(0, 1);
      join.ask(std::move(id), origin, line);
    });
  }

  /// Visits each row below the header, with its bytes up to and including its line break.
  template <typename Visit>
  void for_each_row(const std::string& doing, Visit visit) {
    reading_.phase.emplace(context_, doing, fs::file_size(origin_.path), "bytes");
    Input input = decode_text(reading_.open(origin_), options_.encoding);
    if (input.peek(layout_.head_bytes).size() < layout_.head_bytes) fail_changed();
    input.consume(layout_.head_bytes);
    input.line += layout_.head_lines;
    for (Record record; !input.peek(1).empty(); input.line += record.lines) {
      const std::string_view bytes = peek_row(input, record);
      if (!record.fields.empty()) visit(record, bytes, input.line);
      input.consume(bytes.size());
    }
    reading_.phase.reset();
  }

  std::string_view peek_row(Input& input, Record& record) const {
    for (size_t least = 256;; least *= 2) {
      const std::string_view text = input.peek(least);
      std::string_view rest = text;
      take_vertex_row(rest, layout_.syntax, record);
      const bool ended = text.size() < least;
      if (!record.open_quote && (ended || !rest.empty()))
        return text.substr(0, text.size() - rest.size());
      if (!ended && least < kMaxLineBytes) continue;
      fail_line(input, input.line,
                record.open_quote
                    ? "a quote is never closed"
                    : "the row is longer than the limit of " + format_bytes(kMaxLineBytes));
    }
  }

  Context& context_;
  const ImportOptions& options_;
  NoEdges sink_;
  ImportReport read_;
  Reading reading_;
  Reservation for_rows_;
  std::optional<TemporaryFolder> copies_;
  Origin origin_;
  VertexLayout layout_;
  std::string head_;
};

}  // namespace

VertexFilterReport filter_vertex_rows(Context& context, const std::vector<fs::path>& inputs,
                                      const ImportOptions& import,
                                      const VertexTableOptions& options, const Store& small,
                                      const FilterOutputs& outputs) {
  const WantedVertices wanted(small, import, options);
  if (const auto files = parquet_files(inputs, import.format); !files.empty())
    return filter_parquet_vertices(context, files, wanted, outputs);
  if (inputs.size() != 1) fail_usage("a table of vertices in text is one file");
  std::optional<OutputStream> rows;
  std::optional<OutputStream> mask;
  if (!outputs.rows.empty()) rows.emplace(context, outputs.rows, outputs.overwrite);
  if (!outputs.mask.empty()) mask.emplace(context, outputs.mask, outputs.overwrite);
  TextVertexTable table(context, inputs[0], wanted);
  const std::unique_ptr<VertexJoin> join = join_vertex_table(context, table.describe(), wanted);
  table.write(*join, rows ? &*rows : nullptr, mask ? &*mask : nullptr);
  for (auto* out : {&rows, &mask}) {
    if (*out) (*out)->close();
  }
  for (auto* out : {&rows, &mask}) {
    if (*out) (*out)->commit();
  }
  return join->report;
}

}  // namespace slim::formats
