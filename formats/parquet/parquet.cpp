#include "formats/parquet/parquet.hpp"

#include "base/fail.hpp"
#include "formats/batches/edges.hpp"
#include "formats/reading.hpp"
#include "formats/text/fields.hpp"
#include "formats/writing.hpp"

namespace slim::formats {
namespace {

Match recognise_parquet(const Sample& sample) {
  return sample.head.starts_with(kParquetStart) ? Match::certain : Match::no;
}

ParquetParts& parts_of(Reading& reading, const Input& input) {
  if (!reading.parquet)
    reading.parquet =
        std::make_shared<ParquetParts>(reading.context, reading.options, input.name(), 6);
  return *reading.parquet;
}

template <typename Number>
void add_column(const std::vector<Number>& numbers, const char* format, helper::Outgoing& message) {
  if (!numbers.empty())
    message.add(format).add(2).add("").add_items(numbers.data(), numbers.size());
}

void add_column(const std::vector<std::string>& names, const char* format,
                helper::Outgoing& message) {
  if (names.empty()) return;
  std::string text;
  Vec<u32> offsets{0};
  for (const std::string& name : names) offsets.push_back(static_cast<u32>((text += name).size()));
  message.add(format).add(3).add("").add_items(offsets.data(), offsets.size()).add(text);
}

void write_parquet(Writing& writing) {
  ParquetHelper helper(writing.context, writing.path().string(), 16);
  ParquetExport table(writing);
  helper::Outgoing request(helper::Kind::create);
  request.add(table.notes.size());
  for (const auto& [key, value] : table.notes) request.add(key).add(value);
  request.add("source").add(table.id_format).add("target").add(table.id_format);
  if (writing.weighted()) request.add("weight").add("g");
  helper.start_output(request, [&](std::string_view bytes) { writing.out().write(bytes); });
  table.stream([&](Edges& edges) {
    helper::Outgoing message(helper::Kind::batch);
    message.add(edges.size());
    for (const auto* ids : {&edges.sources, &edges.targets})
      add_column(*ids, table.id_format, message);
    for (const auto* names : {&edges.source_names, &edges.target_names})
      add_column(*names, table.id_format, message);
    add_column(edges.weights, "g", message);
    helper.send(message);
  });
  helper.finish_output();
}

}  // namespace

ParquetExport::ParquetExport(Writing& writing) : writing_(writing) {
  writing.prepare({.isolated_vertices = false, .two_columns = true});
  id_format =
      writing.keeps_ids() ? typed::arrow_id_format(writing.graph(), writing.two_sides()) : "l";
  notes = typed::notes_of(writing.info(), writing.weighted(), writing.two_sides());
}

void ParquetExport::stream(const std::function<void(Edges&)>& write) {
  const auto restore_numbers = [&](ExportBatch& batch) {
    // A bipartite graph's ids are names in the store, even where they were numbers before.
    if (batch.names.empty() || *id_format == 'u') return;
    batch.ids.clear();
    for (const std::string_view name : batch.names)
      batch.ids.push_back(parse_plain_number(name).value_or(0));
    batch.names.clear();
  };
  writing_.stream(restore_numbers, [&](ExportBatch& batch) {
    Edges edges;
    append_edges(batch, 0, batch.keys.size(), edges);
    if (edges.size() > 0) write(edges);
  });
}

fs::path ParquetParts::seekable(Input& input) {
  if (input.plain_size()) return input.origin().path;
  if (!copies_) copies_.emplace(context_);
  const std::string name = std::to_string(copy_count_++);
  File copy = copies_->create(name);
  for (std::string_view bytes; !(bytes = input.peek(1)).empty(); input.consume(bytes.size()))
    copy.write(bytes.data(), bytes.size());
  copy.close();
  return copies_->path() / name;
}

typed::EdgeColumns ParquetParts::choose_columns(const typed::Table& table) {
  typed::EdgeColumns columns = typed::choose_edge_columns(table, options_);
  if (!first_ && helper.rows() > 0) {
    first_ = columns;
    typed::follow_columns(table, columns, options_);
  }
  if (first_) columns.notices = first_->notices;
  return columns;
}

void survey_parquet(Reading& reading, Input& input) {
  ParquetParts& parts = parts_of(reading, input);
  if (input.plain_size())
    parts.choose_columns(parts.helper.open(input.origin().path, input.name()));
}

void read_parquet(Reading& reading, Input& input) {
  if (reading.tap != nullptr) {
    fail(
        "{}: filter reads Parquet only from plain files, and not together with other formats; "
        "unpack or save it first",
        input.name());
  }
  ParquetParts& parts = parts_of(reading, input);
  const typed::Table table = parts.helper.open(parts.seekable(input), input.name());
  const typed::EdgeColumns columns = parts.choose_columns(table);
  for (const std::string& text : columns.notices) reading.notice(input, text);
  reading.begin(columns.header);
  const u64 bytes = input.plain_size().value_or(0);
  const double row_bytes = static_cast<double>(bytes) / static_cast<double>(parts.helper.rows());
  const typed::BadRows bad = typed::scan_table(
      reading.context, table, columns, reading.options.skip_bad_lines,
      [&](typed::TableEdges& edges) {
        reading.sink.add(edges.batch);
        if (!reading.phase) return;
        reading.phase->advance(
            static_cast<u64>(row_bytes * static_cast<double>(edges.batch.ends.size()) / 2));
      });
  if (bad.count > 0) reading.bad_line(input, bad.first, bad.cause, bad.count);
}

std::vector<Format> parquet_formats() {
  return {{.name = "parquet",
           .extensions = {kParquetExtensions.begin(), kParquetExtensions.end()},
           .binary = true,
           .recognise = recognise_parquet,
           .read = read_parquet,
           .write = write_parquet,
           .two_columns = true}};
}

}  // namespace slim::formats
