#include "jobs/filter/row_verdicts.hpp"

#include <algorithm>

namespace slim::typed {

RowVerdicts::RowVerdicts(Context& context, const Store& small)
    : context_(context), bad_rows_(context, 64 * kKiB), join_(context, small) {}

BadRows RowVerdicts::ask(const Table& table, EdgeColumns columns, bool skip_bad_rows) {
  columns.weight.reset();
  const u64 first = rows_;
  Phase phase(context_, "reading", 0, "rows");
  return scan_table_in_order(context_, table, columns, skip_bad_rows, [&](TableEdges& edges) {
    const size_t good = edges.batch.ends.size() / 2;
    join_.ask(edges.batch, good);
    for (const u64 row : edges.bad_rows) bad_rows_.put(first + row);
    rows_ += good + edges.bad_rows.size();
    phase.advance(good);
  });
}

u64 RowVerdicts::next_bad_row() { return bad_rows_.at_end() ? rows_ : bad_rows_.get<u64>(); }

bool RowVerdicts::next(Vec<u8>& stays, Vec<double>& factors) {
  if (answered_ == rows_) return false;
  if (answered_ == 0) {
    bad_rows_.rewind();
    bad_row_ = next_bad_row();
  }
  check_cancelled(context_);
  const u64 end = std::min(rows_, answered_ + kTableSliceRows);
  stays.clear();
  factors.clear();
  while (answered_ < end) {
    if (answered_ == bad_row_) {
      verdicts_.stays.assign(1, 0);
      bad_row_ = next_bad_row();
    } else {
      join_.answer(std::min(end, bad_row_) - answered_, verdicts_);
    }
    answered_ += verdicts_.stays.size();
    append(stays, verdicts_.stays.data(), verdicts_.stays.size());
    size_t kept = 0;
    for (const u8 stay : verdicts_.stays)
      factors.push_back(stay == 0 ? 0 : verdicts_.factors.empty() ? 1 : verdicts_.factors[kept++]);
  }
  return true;
}

}  // namespace slim::typed
