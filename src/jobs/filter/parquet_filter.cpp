// `filter` on Parquet: the id columns are joined; then the helper copies the chosen rows in full.
#include "base/fail.hpp"
#include "base/text.hpp"
#include "formats/binary/npy_header.hpp"
#include "formats/parquet/parquet.hpp"
#include "formats/stream/output_stream.hpp"
#include "import/sides.hpp"
#include "jobs/filter/row_verdicts.hpp"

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

}  // namespace

FilterReport filter_parquet(Context& context, const std::vector<fs::path>& files,
                            ImportOptions options, const Store& small,
                            const FilterOutputs& outputs) {
  std::optional<OutputStream> rows_out;
  std::optional<OutputStream> mask_out;
  if (!outputs.rows.empty()) {
    if (!extension_of(outputs.rows).empty() && output_format(outputs.rows, "").read != read_parquet)
      fail_usage("the rows of Parquet stay Parquet; end {} in .parquet", outputs.rows.string());
    rows_out.emplace(context, outputs.rows, outputs.overwrite);
  }
  if (!outputs.mask.empty()) mask_out.emplace(context, outputs.mask, outputs.overwrite);
  const bool two_sides = count_sources(small).has_value();
  if (options.bipartite && !two_sides)
    fail("--bipartite is given, but the compressed graph was not read with it");
  options.bipartite = two_sides;
  options.ignore_weights = true;

  // Copying holds a page or two of every column, so the helper gets half of the memory.
  ParquetParts parts(context, options, files[0].string(), rows_out ? 2 : 6);
  typed::RowVerdicts verdicts(context, small);
  FilterReport report;
  report.bad_lines_skipped =
      ask_about_rows(context, files, options.skip_bad_lines, parts, verdicts);
  verdicts.join().solve();
  report.rows_read = verdicts.rows();
  report.rows_kept = verdicts.join().kept();

  const bool with_factors = small.info().reweighted;
  if (mask_out) mask_out->write(npy_header("|b1", {report.rows_read}));
  if (rows_out) {
    helper::Outgoing request(helper::Kind::filter);
    request.add(with_factors ? kFactorColumn : "");
    for (const fs::path& file : files) request.add(file.native());
    parts.helper.start_output(request, [&](std::string_view bytes) { rows_out->write(bytes); });
  }
  Phase phase(context, "writing", report.rows_read, "rows");
  Vec<u8> stays;
  for (Vec<double> factors; verdicts.next(stays, factors); phase.advance(stays.size())) {
    if (mask_out) mask_out->write({reinterpret_cast<const char*>(stays.data()), stays.size()});
    if (!rows_out) continue;
    parts.helper.send(helper::Outgoing(helper::Kind::verdicts)
                          .add_items(stays.data(), stays.size())
                          .add_items(factors.data(), with_factors ? factors.size() : 0));
  }
  if (rows_out) parts.helper.finish_output();
  for (auto* out : {&rows_out, &mask_out}) {
    if (*out) (*out)->close();
  }
  for (auto* out : {&rows_out, &mask_out}) {
    if (*out) (*out)->commit();
  }
  return report;
}

}  // namespace slim::formats
