// The input is read twice: once to ask the join about each row, and once to pass the rows on.
#include "jobs/filter/filter.hpp"

#include "base/fail.hpp"
#include "formats/binary/npy_header.hpp"
#include "formats/edge_list/row_copier.hpp"
#include "formats/parquet/parquet.hpp"
#include "formats/read_graph.hpp"

namespace slim::formats {
namespace {

class RowFilter final : public GraphSink {
 public:
  RowFilter(Context& context, const Store& small, const FilterOutputs& outputs)
      : with_factors_(small.info().reweighted) {
    if (!outputs.rows.empty()) rows_out_.emplace(context, outputs.rows, outputs.overwrite);
    if (!outputs.mask.empty()) mask_out_.emplace(context, outputs.mask, outputs.overwrite);
    join_ = std::make_unique<EdgeJoin>(context, small);
  }

  [[nodiscard]] bool bipartite() const { return join_->bipartite(); }

  void begin(const GraphHeader& header) override {
    origin_ = header.origin;
    if (answering_) return;
    if (tap.format->records == Records::other) refuse_format();
    if (!rows_out_) return;
    if (!tap.head) {
      fail(
          "{}: rows of the {} format cannot be copied; --mask says which stay, and 'export' "
          "writes the compressed graph",
          origin_, tap.format->name);
    }
    if (!head_) {
      head_ = tap.head;
      first_origin_ = origin_;
      first_layout_ = tap.layout;
    } else if (!tap.layout.empty() && !first_layout_.empty() && tap.layout != first_layout_) {
      fail(
          "{} and {} have different columns, so their rows cannot go into one file; filter them "
          "one by one",
          first_origin_, origin_);
    }
    if (first_layout_.empty() && !tap.layout.empty()) {
      head_ = tap.head;
      first_layout_ = tap.layout;
    }
  }

  void declare_vertices(u64 /*first*/, u64 /*count*/) override {}

  void add(const EdgeBatch& batch) override {
    if (tap.places == nullptr && batch.ends.empty()) return;
    if (tap.places == nullptr && tap.format->records == Records::lines) refuse_format();
    const size_t edges =
        (tap.places != nullptr ? tap.places->bounds.size() : batch.ends.size()) / 2;
    const std::span<const u32> gaps =
        tap.places != nullptr ? tap.places->gaps : std::span<const u32>();
    if (!answering_) {
      join_->ask(batch, edges);
      unanswered_ += edges;
      report_.rows_read += edges + gaps.size();
      return;
    }
    if (edges > unanswered_) fail_changed();
    unanswered_ -= edges;
    join_->answer(edges, verdicts_);
    if (copier_ && tap.places != nullptr) copier_->copy(tap, verdicts_);
    if (mask_out_) write_mask(gaps);
  }

  /// Comes between the two readings.
  void solve() {
    join_->solve();
    answering_ = true;
    report_.rows_kept = join_->kept();
    if (mask_out_) mask_out_->write(npy_header("|b1", {report_.rows_read}));
    if (rows_out_)
      copier_.emplace(*rows_out_, head_ ? head_(report_.rows_kept, with_factors_) : "");
  }

  FilterReport finish() {
    if (unanswered_ > 0) fail_changed();
    if (copier_) copier_->finish();
    if (rows_out_) rows_out_->close();
    if (mask_out_) mask_out_->close();
    if (rows_out_) rows_out_->commit();
    if (mask_out_) mask_out_->commit();
    return report_;
  }

  RowTap tap;

 private:
  [[noreturn]] void refuse_format() const {
    fail(
        "{}: this {} file does not have one edge to a row, so there are no rows to filter; "
        "'export' writes the compressed graph",
        origin_, tap.format->name);
  }
  [[noreturn]] void fail_changed() const { fail("{} changed while it was being read", origin_); }

  void write_mask(std::span<const u32> gaps) {
    const std::string_view stays(reinterpret_cast<const char*>(verdicts_.stays.data()),
                                 verdicts_.stays.size());
    size_t done = 0;
    for (const u32 gap : gaps) {
      mask_out_->write(stays.substr(done, gap - done));
      mask_out_->put(u8{0});
      done = gap;
    }
    mask_out_->write(stays.substr(done));
  }

  bool with_factors_;
  std::optional<OutputStream> rows_out_;
  std::optional<OutputStream> mask_out_;
  std::unique_ptr<EdgeJoin> join_;
  std::optional<RowCopier> copier_;
  RowTap::Head head_;
  std::string origin_;
  std::string first_origin_;
  std::string first_layout_;
  bool answering_ = false;
  u64 unanswered_ = 0;
  Verdicts verdicts_;
  FilterReport report_;
};

}  // namespace

FilterReport filter_rows(Context& context, const std::vector<fs::path>& inputs,
                         ImportOptions options, const Store& small, const FilterOutputs& outputs) {
  if (const auto files = parquet_files(inputs, options.format); !files.empty())
    return filter_parquet(context, files, options, small, outputs);
  RowFilter filter(context, small, outputs);
  if (options.bipartite && !filter.bipartite())
    fail("--bipartite is given, but the compressed graph was not read with it");
  options.bipartite = filter.bipartite();
  ImportReport read;
  read_rows_twice(context, inputs, options, filter, read, filter.tap, [&] { filter.solve(); });
  FilterReport report = filter.finish();
  report.bad_lines_skipped = read.bad_lines_skipped;
  return report;
}

}  // namespace slim::formats
