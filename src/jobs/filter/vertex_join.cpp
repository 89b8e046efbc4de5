#include "jobs/filter/vertex_join.hpp"

#include <algorithm>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "formats/name_buffer.hpp"
#include "formats/text/column_names.hpp"
#include "import/sides.hpp"
#include "store/tables/ids.hpp"
#include "store/tables/store_data.hpp"
#include "system/progress.hpp"

namespace slim::formats {
namespace {

size_t given_id_column(const VertexTable& table, const std::string& option) {
  const auto number = parse_count(option);
  if (number == 0) fail_usage("columns are numbered from 1");
  if (number && (table.header.empty() || *number <= table.header.size())) return *number - 1;
  std::vector<Field> fields;
  std::vector<std::string> shown;
  for (const std::string& name : table.header) {
    fields.push_back({name});
    if (shown.size() <= 20) shown.push_back(shown.size() < 20 ? quote(name) : "...");
  }
  if (const auto column = find_column(fields, option)) return *column;
  fail("{} has no column {}; {}", table.name, quote(option),
       shown.empty() ? "it has no header" : "its columns are " + join(shown, ", "));
}

/// The columns to try, the likeliest first.
std::vector<size_t> likely_id_columns(const VertexTable& table) {
  constexpr size_t kMostByName = 3;
  const std::vector<std::string>& header = table.header;
  std::vector<size_t> columns;
  for (size_t column = 0; column < header.size(); ++column) {
    if (id_likelihood(header[column]) > 0 && !table.unreadable.contains(column))
      columns.push_back(column);
  }
  std::ranges::stable_sort(columns, std::greater(),
                           [&](size_t column) { return id_likelihood(header[column]); });
  columns.resize(std::min(columns.size(), kMostByName));
  const auto add = [&](size_t column) {
    if (std::ranges::count(columns, column) == 0 && !table.unreadable.contains(column))
      columns.push_back(column);
  };
  // The nameless index that pandas and R write may be the ids, or may only count the rows.
  // A count has many of any graph's ids, so it must not stand in for a column called "id".
  const bool has_id = !columns.empty() && id_likelihood(header[columns[0]]) > kPlainIdName;
  const bool indexed = header.size() > 1 && header[0].empty();
  add(indexed ? 1 : 0);
  if (indexed && !has_id) add(0);
  if (!header.empty() && header.back() == "__index_level_0__" && !has_id) add(header.size() - 1);
  if (table.may_be_list) columns.insert(columns.begin(), VertexTable::kWholeRow);
  if (columns.empty()) fail("{}: no column is like ids; name it with --id-column", table.name);
  return columns;
}

std::string describe_id_column(const VertexTable& table, size_t column) {
  if (column == VertexTable::kWholeRow) return "the whole row";
  return column < table.header.size() && !table.header[column].empty()
             ? "the column " + quote(table.header[column])
             : fmt::format("column {}", column + 1);
}

void judge_vertex_join(Context& context, const VertexTable& table, const WantedVertices& wanted,
                       const VertexJoin& join) {
  const VertexFilterReport& report = join.report;
  const u64 missing = report.vertices_without_row;
  if (report.rows_kept == 0) {
    fail("{}: no row has a vertex of the graph in {}; {}", table.name, report.id_column_text,
         wanted.bipartite && !wanted.options.side
             ? "the graph is bipartite, so say which side the table lists, with --side source or "
               "--side target"
             : "give the graph's own table, and name the ids' column with --id-column");
  }
  const std::string lack =
      fmt::format("{}: {} of the graph's {} vertices{} are in no row of {}", table.name,
                  format_count(missing), format_count(wanted.count),
                  wanted.options.side ? " on that side" : "", report.id_column_text);
  const bool lacks_most = missing > wanted.count / 2;
  if (lacks_most && wanted.options.id_column.empty())
    fail("{}; name the ids' column with --id-column, even if it is that one", lack);
  if (report.bad_lines_skipped > 0) {
    // Only if a vertex has no row can such a row be one that should stay.
    if (missing > 0 && !wanted.import.skip_bad_lines)
      fail("{}; mend the row, or use --skip-bad-lines", join.first_bad_id);
    notice(context, fmt::format("rows without an id are left out: {}; the first is {}",
                                format_count(report.bad_lines_skipped), join.first_bad_id));
  }
  if (missing > 0) lacks_most ? warn(context, lack) : notice(context, lack);
  if (const u64 repeats = report.rows_kept - (wanted.count - missing); repeats > 0) {
    notice(context, fmt::format("{}: rows that repeat an id also stay: {}", table.name,
                                format_count(repeats)));
  }
  if (const u64 merged = manifest_of(wanted.graph).merged.count; merged > 0) {
    notice(context,
           fmt::format("each group of merged vertices keeps only the row of the member that it is "
                       "named after; 'export --mapping' gives the groups of the other {} ids",
                       format_count(merged)));
  }
}

}  // namespace

WantedVertices::WantedVertices(Store small, const ImportOptions& import,
                               const VertexTableOptions& options)
    : graph(std::move(small)),
      import(import),
      options(options),
      bipartite(count_sources(graph).has_value()),
      numbers(import.named != true && (!graph.info().named || options.side)) {
  if (options.side && !bipartite)
    fail("--side is given, but the graph was not read with --bipartite");
  for_each([&](std::string_view id) {
    ++count;
    numbers = numbers && parse_plain_number(id);
  });
  if (count == 0) fail("the graph has no vertices{}", options.side ? " on that side" : "");
}

void WantedVertices::for_each(const std::function<void(std::string_view)>& visit) const {
  for (IdCursor ids(graph); ids.next();) {
    const std::string_view id = ids.text();
    if (!options.side) {
      visit(id);
    } else if (id.starts_with(options.side == Side::source ? kSourceMark : kTargetMark)) {
      visit(without_side(id));
    }
  }
}

VertexJoin::VertexJoin(Context& context, const WantedVertices& wanted)
    : context_(context),
      numbers_(wanted.numbers),
      join_(context, available_memory(context) / 3 * 2, wanted.count, 0) {
  wanted.for_each([&](std::string_view id) { join_.put(key_of_text(id), {}); });
}

void VertexJoin::ask(std::string id, std::string_view origin, u64 row) {
  if (report.rows_read++ % (64 * kKiB) == 0) check_cancelled(context_);
  const auto number = numbers_ ? parse_id(id) : std::nullopt;
  if (number) id = std::to_string(*number);
  const bool bad = numbers_ ? !number : !make_name(id).empty();
  if (bad && report.bad_lines_skipped++ == 0) {
    first_bad_id =
        fmt::format("{}{}: {}", origin, row,
                    numbers_ && !id.empty() ? quote(id) + " is no number, as the graph's ids are"
                                            : make_name(id));
  }
  join_.ask(key_of_text(id));
}

void VertexJoin::solve() {
  const Phase phase(context_, "joining", 0);
  join_.solve();
  report.rows_kept = join_.totals().found;
  report.vertices_without_row = join_.totals().unused;
}

int id_likelihood(std::string_view name) {
  std::string word = lower_case(name);
  // Neo4j's "personId:ID(Person)".
  if (word.ends_with(":id") || word.find(":id(") != std::string::npos) return 4;
  const bool suffix = word.ends_with("_id") || word.ends_with(" id") || word.ends_with(".id") ||
                      word.ends_with("-id") || name.ends_with("Id") || name.ends_with("ID");
  std::erase_if(word,
                [](char c) { return std::string_view(" _-.#~").find(c) != std::string::npos; });
  if (word == "node" || word == "vertex" || word == "nodeid" || word == "vertexid") return 4;
  if (word == "id") return 3;
  if (word == "name") return kPlainIdName;
  return suffix || word == "label" || word == "key" ? 1 : 0;
}

std::unique_ptr<VertexJoin> join_vertex_table(Context& context, const VertexTable& table,
                                              const WantedVertices& wanted) {
  std::unique_ptr<VertexJoin> join;
  const auto try_column = [&](size_t column) {
    join.reset();
    join = std::make_unique<VertexJoin>(context, wanted);
    table.ask(column, *join);
    join->solve();
    join->report.id_column = column == VertexTable::kWholeRow ? 1 : column + 1;
    join->report.id_column_text = describe_id_column(table, column);
    return join->report.vertices_without_row;
  };
  const std::string& given = wanted.options.id_column;
  const std::vector<size_t> columns =
      given.empty() ? likely_id_columns(table) : std::vector{given_id_column(table, given)};
  // A likelier column gives way only if it lacks most of the vertices: a row count may well have
  // more of them than the true ids do.
  size_t best = columns[0];
  size_t last = best;
  u64 fewest = try_column(best);
  for (size_t i = 1; i < columns.size() && fewest > wanted.count / 2; ++i) {
    last = columns[i];
    const u64 missing = try_column(last);
    if (missing < fewest) best = last;
    fewest = std::min(fewest, missing);
  }
  if (best != last) try_column(best);
  judge_vertex_join(context, table, wanted, *join);
  if (best != columns[0] && columns[0] != VertexTable::kWholeRow) {
    notice(context,
           fmt::format("{}: took {} for the ids, since {} lacks most of the vertices", table.name,
                       join->report.id_column_text, describe_id_column(table, columns[0])));
  }
  return join;
}

}  // namespace slim::formats
