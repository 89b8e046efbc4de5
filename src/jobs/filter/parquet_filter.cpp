// `filter` on Parquet: the id columns are joined; then the helper copies the chosen rows in full.
#include <algorithm>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "formats/binary/npy_header.hpp"
#include "formats/parquet/parquet.hpp"
#include "formats/stream/output_stream.hpp"
#include "import/sides.hpp"
#include "jobs/filter/row_verdicts.hpp"
#include "jobs/filter/vertex_join.hpp"

namespace slim::formats {
namespace {

u64 ask_about_rows(Context& context, const std::vector<fs::path>& files, bool skip_bad_rows,
                   ParquetParts& parts, typed::RowVerdicts& verdicts) {
  u64 skipped = 0;
  for (const fs::path& file : files) {
    const typed::Table table = parts.helper.open(file, file.string());
    const typed::BadRows bad = verdicts.ask(table, parts.choose_columns(table), skip_bad_rows);
    if (bad.count > 0 && skipped == 0) {
      notice(context, fmt::format("skipping bad rows; the first is {}: row {}: {}", table.name,
                                  bad.first, bad.cause));
    }
    skipped += bad.count;
  }
  return skipped;
}

class ParquetOutputs {
 public:
  /// Gives the verdicts for the next rows, and their factors if there are any; false at the end.
  using Next = std::function<bool(Vec<u8>& stays, Vec<double>& factors)>;

  ParquetOutputs(Context& context, const FilterOutputs& outputs) : context_(context) {
    if (!outputs.rows.empty()) {
      if (!extension_of(outputs.rows).empty() &&
          output_format(outputs.rows, "").read != read_parquet)
        fail_usage("the rows of Parquet stay Parquet; end {} in .parquet", outputs.rows.string());
      rows_out_.emplace(context, outputs.rows, outputs.overwrite);
    }
    if (!outputs.mask.empty()) mask_out_.emplace(context, outputs.mask, outputs.overwrite);
  }

  /// Copying holds a page or two of every column, so the helper then gets half of the memory.
  [[nodiscard]] u64 helper_parts() const { return rows_out_ ? 2 : 6; }

  void write(ParquetHelper& parquet, const std::vector<fs::path>& files, u64 rows,
             bool with_factors, const Next& next) {
    if (mask_out_) mask_out_->write(npy_header("|b1", {rows}));
    if (rows_out_) {
      helper::Outgoing request(helper::Kind::filter);
      request.add(with_factors ? kFactorColumn : "");
      for (const fs::path& file : files) request.add(file.native());
      parquet.start_output(request, [&](std::string_view bytes) { rows_out_->write(bytes); });
    }
    Phase phase(context_, "writing", rows, "rows");
    Vec<u8> stays;
    for (Vec<double> factors; next(stays, factors); phase.advance(stays.size())) {
      if (mask_out_) mask_out_->write({reinterpret_cast<const char*>(stays.data()), stays.size()});
      if (!rows_out_) continue;
      parquet.send(helper::Outgoing(helper::Kind::verdicts)
                       .add_items(stays.data(), stays.size())
                       .add_items(factors.data(), with_factors ? factors.size() : 0));
    }
    if (rows_out_) parquet.finish_output();
    for (auto* out : {&rows_out_, &mask_out_}) {
      if (*out) (*out)->close();
    }
    for (auto* out : {&rows_out_, &mask_out_}) {
      if (*out) (*out)->commit();
    }
  }

 private:
  Context& context_;
  std::optional<OutputStream> rows_out_;
  std::optional<OutputStream> mask_out_;
};

/// Asks about the column of this name in each of the files.
void ask_about_column(ParquetHelper& parquet, const std::vector<fs::path>& files,
                      const std::string& name, VertexJoin& join) {
  std::string spare;
  for (const fs::path& file : files) {
    const typed::Table table = parquet.open(file, file.string());
    const auto field = std::ranges::find(table.fields, name, &typed::TableField::name);
    if (field == table.fields.end() || !field->type.is_readable())
      fail("{} has no column {} of numbers or text", table.name, quote(name));
    const typed::NextBatch next =
        table.read({static_cast<size_t>(field - table.fields.begin())}, false);
    const std::string origin = table.name + ": row ";
    u64 row = 0;
    for (typed::TableBatch batch; next(batch); batch = {}) {
      for (u64 i = 0; i < batch.rows; ++i)
        join.ask(typed::to_text(batch.columns[0].cell(i, spare)), origin, ++row);
    }
  }
}

}  // namespace

FilterReport filter_parquet(Context& context, const std::vector<fs::path>& files,
                            ImportOptions options, const Store& small,
                            const FilterOutputs& outputs) {
  ParquetOutputs out(context, outputs);
  const bool two_sides = count_sources(small).has_value();
  if (options.bipartite && !two_sides)
    fail("--bipartite is given, but the compressed graph was not read with it");
  options.bipartite = two_sides;
  options.ignore_weights = true;

  ParquetParts parts(context, options, files[0].string(), out.helper_parts());
  typed::RowVerdicts verdicts(context, small);
  FilterReport report;
  report.bad_lines_skipped =
      ask_about_rows(context, files, options.skip_bad_lines, parts, verdicts);
  verdicts.join().solve();
  report.rows_read = verdicts.rows();
  report.rows_kept = verdicts.join().kept();
  out.write(parts.helper, files, report.rows_read, small.info().reweighted,
            [&](Vec<u8>& stays, Vec<double>& factors) { return verdicts.next(stays, factors); });
  return report;
}

VertexFilterReport filter_parquet_vertices(Context& context, const std::vector<fs::path>& files,
                                           const WantedVertices& wanted,
                                           const FilterOutputs& outputs) {
  ParquetOutputs out(context, outputs);
  ParquetHelper parquet(context, files[0].string(), out.helper_parts());
  VertexTable table{.name = files[0].string()};
  for (const typed::TableField& field : parquet.open(files[0], table.name).fields) {
    if (!field.type.is_readable()) table.unreadable.insert(table.header.size());
    table.header.push_back(field.name);
  }
  table.ask = [&](size_t column, VertexJoin& join) {
    ask_about_column(parquet, files, table.header[column], join);
  };
  const std::unique_ptr<VertexJoin> join = join_vertex_table(context, table, wanted);
  u64 left = join->report.rows_read;
  out.write(parquet, files, left, false, [&](Vec<u8>& stays, Vec<double>& /*factors*/) {
    stays.resize(std::min<u64>(left, typed::kTableSliceRows));
    left -= stays.size();
    for (u8& stay : stays) stay = join->answer() ? 1 : 0;
    return !stays.empty();
  });
  return join->report;
}

}  // namespace slim::formats
