// Which rows of some tables are edges of a compressed graph. The tables are read only once.
#pragma once

#include "external/spool.hpp"
#include "formats/table/table.hpp"
#include "jobs/filter/edge_join.hpp"

namespace slim::typed {

class RowVerdicts {
 public:
  RowVerdicts(Context& context, const Store& small);

  [[nodiscard]] formats::EdgeJoin& join() { return join_; }
  /// The table's rows come after those of earlier calls. A bad row that is skipped does not stay.
  BadRows ask(const Table& table, EdgeColumns columns, bool skip_bad_rows);
  [[nodiscard]] u64 rows() const { return rows_; }

  /// After `join().solve()`: gives the verdicts for the next rows, or false after the last. Each
  /// row has a factor, which is 0 if it does not stay.
  bool next(Vec<u8>& stays, Vec<double>& factors);

 private:
  [[nodiscard]] u64 next_bad_row();

  Context& context_;
  Spool bad_rows_;
  formats::EdgeJoin join_;
  formats::Verdicts verdicts_;
  u64 rows_ = 0;
  u64 answered_ = 0;
  u64 bad_row_ = 0;
};

}  // namespace slim::typed
