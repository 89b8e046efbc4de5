// Which column of a table has a graph's ids, and which rows are its vertices. It knows nothing of
// the rows' format.
#pragma once

#include <functional>
#include <set>

#include "external/key_join.hpp"
#include "jobs/filter/vertex_filter.hpp"

namespace slim::formats {

/// The vertices whose rows stay: a graph's, or those of one of its sides.
struct WantedVertices {
  WantedVertices(Store small, const ImportOptions& import, const VertexTableOptions& options);

  /// Visits their ids, without the mark of the side.
  void for_each(const std::function<void(std::string_view)>& visit) const;

  Store graph;
  const ImportOptions& import;
  const VertexTableOptions& options;
  bool bipartite;
  bool numbers;  ///< "007" and "7.0" are then the id 7.
  u64 count = 0;
};

/// Call `ask` for all the rows, then `solve`, then `answer` for the same rows. Any budget will do.
class VertexJoin {
 public:
  VertexJoin(Context& context, const WantedVertices& wanted);

  /// `origin` and `row` together say where the id is, for messages.
  void ask(std::string id, std::string_view origin, u64 row);
  void solve();
  bool answer() { return join_.answer().has_value(); }

  VertexFilterReport report;
  std::string first_bad_id;  ///< Where it is, and what is wrong with it.

 private:
  Context& context_;
  bool numbers_;
  KeyJoin join_;
};

struct VertexTable {
  /// As a column: all of a row, which may be a name with blanks in it.
  static constexpr size_t kWholeRow = ~size_t{0};

  std::string name;
  std::vector<std::string> header{};  ///< Empty if there is none.
  std::set<size_t> unreadable{};      ///< The columns that hold neither numbers nor text.
  bool may_be_list = false;           ///< `kWholeRow` is worth a try.
  /// Asks the join about one column of every row.
  std::function<void(size_t column, VertexJoin&)> ask{};
};

/// How surely a column of this name has the ids, from 0 for not at all.
int id_likelihood(std::string_view name);
inline constexpr int kPlainIdName = 2;  ///< From here on the name is a word such as "id" or "name".

/// The solved join of the column that was given, or else of the likeliest that has half the
/// vertices. Gives notice of vertices without a row, and fails if the table seems the wrong one.
std::unique_ptr<VertexJoin> join_vertex_table(Context& context, const VertexTable& table,
                                              const WantedVertices& wanted);

/// `filter_vertex_rows` for what `parquet_files` has found.
VertexFilterReport filter_parquet_vertices(Context& context, const std::vector<fs::path>& files,
                                           const WantedVertices& wanted,
                                           const FilterOutputs& outputs);

}  // namespace slim::formats
