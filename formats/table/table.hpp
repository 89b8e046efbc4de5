// Tables with typed columns and a row for each edge: Arrow streams, Parquet files, NumPy arrays.
#pragma once

#include <functional>
#include <map>
#include <optional>

#include "formats/table/column.hpp"
#include "import/graph_sink.hpp"
#include "system/progress.hpp"

struct ArrowArrayStream;

namespace slim::typed {

/// Some columns of a run of rows.
struct TableBatch {
  u64 rows = 0;
  std::vector<Column> columns{};
  std::shared_ptr<const void> owner{};  ///< Keeps the columns' memory alive.
};

/// Gives the next batch, or false after the last.
using NextBatch = std::function<bool(TableBatch&)>;

/// A table's key-value metadata. Our exports use it for what the columns cannot express.
using TableNotes = std::map<std::string, std::string>;

struct TableField {
  std::string name;
  ColumnType type;  ///< Of the values, if the column has a dictionary.
};

struct Table {
  std::string name;  ///< For messages.
  std::vector<TableField> fields{};
  TableNotes notes{};
  /// Starts to read these columns, by their positions in `fields`. With `preview` it gives one
  /// batch of the first rows; such calls come before the one that reads all rows.
  std::function<NextBatch(const std::vector<size_t>& columns, bool preview)> read{};
};

/// Takes the stream over, and releases it with the table's last copy or on failure.
Table arrow_table(ArrowArrayStream* stream, std::string name);

/// Where a table's edges are, and what it says about its graph.
struct EdgeColumns {
  size_t source = 0;
  size_t target = 1;
  std::optional<size_t> weight{};
  bool named = false;
  GraphHeader header{};
  std::vector<std::string> notices{};
};

/// Goes by the options, the columns' names and, if those do not settle it, the first rows.
EdgeColumns choose_edge_columns(const Table& table, const ImportOptions& options);

/// Makes the options name these columns, so that the other parts of a table are read alike.
void follow_columns(const Table& table, const EdgeColumns& columns, ImportOptions& options);

/// The notes from which `choose_edge_columns` learns the direction and the kind of the weights.
TableNotes notes_of(const StoreInfo& info, bool weighted, bool two_sides = false);

/// Of a graph whose ids are numbers; 0 if it has no vertices.
u64 greatest_id(const Store& graph);

/// Arrow's format string for the graph's ids. Numbers are signed unless one is too large for that,
/// since many tools have no unsigned type.
/// With `two_sides`, for a bipartite graph's ids without the marks of their sides.
const char* arrow_id_format(const Store& graph, bool two_sides = false);

/// The rows of a table that are no edges.
struct BadRows {
  u64 count = 0;
  u64 first = 0;  ///< From 1.
  std::string cause{};
};

/// A run of a table's rows as edges.
struct TableEdges {
  u64 first_row = 0;  ///< From 0.
  EdgeBatch batch{};
  std::vector<u64> bad_rows{};  ///< Ascending. The batch has an edge for each of the others.
};

/// Longer batches are cut into runs of this many rows.
inline constexpr size_t kTableSliceRows = 1 << 15;

/// Passes a table's rows to `take`, on many threads and in no order. A row with a missing or
/// impossible id or weight fails, unless `skip_bad_rows` is set.
BadRows scan_table(Context& context, const Table& table, const EdgeColumns& columns,
                   bool skip_bad_rows, const std::function<void(TableEdges&)>& take);

/// As `scan_table`, but in the order of the rows, and one call at a time.
BadRows scan_table_in_order(Context& context, const Table& table, const EdgeColumns& columns,
                            bool skip_bad_rows, const std::function<void(TableEdges&)>& take);

/// Why the text cannot be a vertex's name; empty if it can.
std::string_view name_fault(std::string_view name);

/// Gives `sink` the edges of tables that a program holds, which are the parts of one graph.
class TableLoader {
 public:
  TableLoader(Context& context, ImportOptions options, GraphSink& sink)
      : context_(context), options_(std::move(options)), sink_(sink) {}

  void add(const Table& table);
  /// Reports the rows that were skipped.
  void finish(ImportReport& report);

 private:
  Context& context_;
  ImportOptions options_;
  GraphSink& sink_;
  Phase phase_{context_, "reading", 0};
  bool settled_ = false;  ///< A table with rows has chosen the columns for all.
  u64 skipped_ = 0;
  std::string first_skipped_;
};

}  // namespace slim::typed
