// From a table's rows to edges. Columns of plain integers and floats are copied in bulk, and
// anything else, or a run with a bad row in it, is read cell by cell.
#include <fmt/format.h>

#include <cmath>
#include <mutex>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "formats/stream/encoding.hpp"
#include "formats/table/table.hpp"
#include "formats/text/fields.hpp"
#include "system/parallel.hpp"
#include "system/progress.hpp"

namespace slim::typed {
namespace {

/// Names are passed on whenever they take this much, so that long ones fit a worker's allowance.
constexpr size_t kMostTextBytes = 256 * kKiB;

/// A run of rows within a batch.
struct Slice {
  TableBatch batch;
  u64 begin = 0;
  size_t rows = 0;
  TableEdges edges;
};

bool is_missing(const Cell& cell) {
  const double* real = std::get_if<double>(&cell);
  return cell.index() == 0 || (real != nullptr && std::isnan(*real));
}

class RowConverter {
 public:
  RowConverter(const Table& table, const EdgeColumns& columns,
               const std::function<void(TableEdges&)>& take)
      : table_(table), columns_(columns), take_(take) {}

  BadRows convert(Slice& slice) {
    TableEdges& edges = slice.edges;
    const u64 first_row = edges.first_row;
    start(edges, first_row);
    BadRows bad;
    if (!copy(slice)) {
      start(edges, first_row);
      for (size_t i = 0; i < slice.rows; ++i) {
        if (edges.batch.text.size() >= kMostTextBytes) {
          take_(edges);
          start(edges, first_row + i);
        }
        if (add_row(slice.batch.columns, slice.begin + i, edges.batch)) continue;
        if (bad.count++ == 0) bad = {1, first_row + i + 1, cause_};
        edges.bad_rows.push_back(first_row + i);
      }
    }
    take_(edges);
    return bad;
  }

 private:
  void start(TableEdges& edges, u64 first_row) const {
    edges.first_row = first_row;
    edges.bad_rows.clear();
    edges.batch.clear();
    edges.batch.named = columns_.named;
  }

  bool copy(Slice& slice) const {
    if (columns_.named) return false;
    EdgeBatch& batch = slice.edges.batch;
    const std::vector<Column>& from = slice.batch.columns;
    batch.ends.resize(2 * slice.rows);
    batch.weights.resize(columns_.weight ? slice.rows : 0);
    return from[0].copy_ids(slice.begin, slice.rows, batch.ends.data(), 2) &&
           from[1].copy_ids(slice.begin, slice.rows, batch.ends.data() + 1, 2) &&
           (!columns_.weight ||
            from[2].copy_weights(slice.begin, slice.rows, batch.weights.data()));
  }

  bool add_row(const std::vector<Column>& from, u64 row, EdgeBatch& batch) {
    const auto source = id_of(from[0].cell(row, spare_), columns_.source, batch);
    if (!source) return false;
    const auto target = id_of(from[1].cell(row, spare_), columns_.target, batch);
    if (!target) return false;
    if (columns_.weight) {
      const auto weight = weight_of(from[2].cell(row, spare_), *columns_.weight);
      if (!weight) return false;
      batch.weights.push_back(*weight);
    }
    batch.ends.push_back(*source);
    batch.ends.push_back(*target);
    return true;
  }

  std::nullopt_t refuse(const Cell& cell, size_t column, std::string_view fault) {
    const std::string name = quote(table_.fields[column].name);
    cause_ = is_missing(cell) ? fmt::format("{} is null", name)
                              : fmt::format("{} is {}, {}", name, quote(to_text(cell)), fault);
    return std::nullopt;
  }

  std::optional<u64> id_of(Cell cell, size_t column, EdgeBatch& batch) {
    // pandas turns integers into floats as soon as one is missing. Large ones have lost digits.
    if (const double* real = std::get_if<double>(&cell)) {
      const double exact = table_.fields[column].type.width == 4 ? 0x1p24 : 0x1p53;
      if (!(std::abs(*real) < exact) || *real != std::floor(*real))
        return refuse(cell, column, "which is no whole number that its type holds exactly");
      cell = *real < 0 ? Cell(static_cast<i64>(*real)) : Cell(static_cast<u64>(*real));
    }
    if (is_missing(cell)) return refuse(cell, column, {});
    if (const auto* text = std::get_if<std::string_view>(&cell)) {
      if (!columns_.named) {
        const auto id = formats::parse_id(*text);
        return id ? id : refuse(cell, column, "which is no number from 0 to 2^64 - 1");
      }
      const std::string_view fault = name_fault(*text);
      if (!fault.empty()) return refuse(cell, column, fault);
      return batch.add_name(*text);
    }
    if (columns_.named) return batch.add_name(to_text(cell));
    if (const u64* id = std::get_if<u64>(&cell)) return *id;
    return refuse(cell, column, "which is negative (--ids names takes such ids)");
  }

  std::optional<double> weight_of(const Cell& cell, size_t column) {
    std::optional<double> weight;
    if (const auto* real = std::get_if<double>(&cell)) weight = *real;
    if (const auto* whole = std::get_if<u64>(&cell)) weight = static_cast<double>(*whole);
    if (const auto* negative = std::get_if<i64>(&cell)) weight = static_cast<double>(*negative);
    if (const auto* text = std::get_if<std::string_view>(&cell))
      weight = formats::parse_weight(*text);
    if (weight && std::isfinite(*weight)) return weight;
    return refuse(cell, column, "which is no finite number");
  }

  const Table& table_;
  const EdgeColumns& columns_;
  const std::function<void(TableEdges&)>& take_;
  std::string spare_;
  std::string cause_;  ///< Of the last bad row.
};

BadRows scan(Context& context, const Table& table, const EdgeColumns& columns, bool skip_bad_rows,
             Step<Slice>::Order order, const std::function<void(TableEdges&)>& take) {
  std::vector<size_t> wanted{columns.source, columns.target};
  if (columns.weight) wanted.push_back(*columns.weight);
  const NextBatch next = table.read(wanted, false);

  std::mutex mutex;
  BadRows bad;
  std::atomic<bool> failed{false};
  TableBatch batch;
  u64 begin = 0;
  u64 row = 0;
  const auto cut = [&](Slice& slice) {
    if (failed) return false;
    for (; begin == batch.rows; begin = 0) {
      batch = {};
      if (!next(batch)) return false;
    }
    slice.batch = batch;
    slice.begin = begin;
    slice.rows = std::min<u64>(kTableSliceRows, batch.rows - begin);
    slice.edges.first_row = row;
    begin += slice.rows;
    row += slice.rows;
    return true;
  };
  // The slices in flight are finished even after a bad row, so that the first is always reported.
  const auto convert = [&](Slice& slice) {
    const BadRows found = RowConverter(table, columns, take).convert(slice);
    slice.batch = {};
    if (found.count == 0) return;
    failed = !skip_bad_rows;
    const std::lock_guard lock(mutex);
    const u64 count = bad.count + found.count;
    if (bad.count == 0 || found.first < bad.first) bad = found;
    bad.count = count;
  };
  pipeline<Slice>(context, cut, {{order, convert}});
  if (failed)
    fail("{}: row {}: {}; mend the row, or use --skip-bad-lines", table.name, bad.first, bad.cause);
  return bad;
}

}  // namespace

std::string_view name_fault(std::string_view name) {
  if (name.empty()) return "but a name cannot be empty";
  if (name.size() > kMaxNameBytes) return "but a name has at most 1,024 bytes";
  if (name.find('\0') != std::string_view::npos || !formats::is_utf8(name))
    return "but a name must be UTF-8 without a zero byte";
  return {};
}

BadRows scan_table(Context& context, const Table& table, const EdgeColumns& columns,
                   bool skip_bad_rows, const std::function<void(TableEdges&)>& take) {
  return scan(context, table, columns, skip_bad_rows, Step<Slice>::parallel, take);
}

BadRows scan_table_in_order(Context& context, const Table& table, const EdgeColumns& columns,
                            bool skip_bad_rows, const std::function<void(TableEdges&)>& take) {
  return scan(context, table, columns, skip_bad_rows, Step<Slice>::in_order, take);
}

void TableLoader::add(const Table& table) {
  const EdgeColumns columns = choose_edge_columns(table, options_);
  sink_.begin(columns.header);
  std::atomic<bool> has_rows{false};
  const BadRows bad =
      scan_table(context_, table, columns, options_.skip_bad_lines, [&](TableEdges& edges) {
        has_rows = true;
        sink_.add(edges.batch);
        phase_.advance(edges.batch.ends.size() / 2);
      });
  if (skipped_ == 0)
    first_skipped_ = fmt::format("{}: row {}: {}", table.name, bad.first, bad.cause);
  skipped_ += bad.count;
  if (!has_rows || std::exchange(settled_, true)) return;
  follow_columns(table, columns, options_);
  for (const std::string& text : columns.notices) notice(context_, table.name + ": " + text);
}

void TableLoader::finish(ImportReport& report) {
  report.bad_lines_skipped += skipped_;
  if (skipped_ == 0) return;
  notice(context_, fmt::format("skipped {} bad row{}; the first is {}", format_count(skipped_),
                               skipped_ == 1 ? "" : "s", first_skipped_));
}

}  // namespace slim::typed
