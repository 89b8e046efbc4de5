// Chooses a table's edge columns as for an edge list with a header, so both give the same graph.
#include <fmt/core.h>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "formats/stream/input.hpp"
#include "formats/table/table.hpp"
#include "formats/text/end_columns.hpp"
#include "formats/text/fields.hpp"
#include "import/sides.hpp"
#include "store/tables/ids.hpp"
#include "store/tables/store_data.hpp"

namespace slim::typed {
namespace {

using formats::Ends;
using formats::Field;

constexpr const char* kDirectedNote = "slim.directed";
constexpr const char* kWeightsNote = "slim.weights";
constexpr const char* kBipartiteNote = "slim.bipartite";

std::vector<Field> header_of(const Table& table) {
  std::vector<Field> header;
  header.reserve(table.fields.size());
  for (const TableField& field : table.fields) header.push_back({field.name});
  return header;
}

std::string list_columns(const Table& table) {
  constexpr size_t kMostShown = 20;
  std::vector<std::string> names;
  for (const TableField& field : table.fields) {
    if (names.size() <= kMostShown)
      names.push_back(names.size() < kMostShown ? quote(field.name) : "...");
  }
  return names.empty() ? "it has none" : "its columns are " + join(names, ", ");
}

std::optional<size_t> column_given(const Table& table, const std::string& option) {
  if (option.empty()) return std::nullopt;
  const auto number = parse_count(option);
  if (number == 0) fail_usage("columns are numbered from 1");
  if (number && *number <= table.fields.size()) return *number - 1;
  if (const auto column = formats::find_column(header_of(table), option)) return column;
  fail("{} has no column {}; {}", table.name, quote(option), list_columns(table));
}

/// Whether the column is the index of a pandas frame, and not part of its data.
bool is_index(const TableField& field) { return field.name.starts_with("__index_level_"); }

bool may_be_end(const TableField& field) { return field.type.is_readable() && !is_index(field); }

/// Each column's first values, as text. Read a column at a time, since each holds pages in memory.
std::vector<std::vector<std::string>> sample_columns(const Table& table) {
  constexpr size_t kMostColumns = 64;
  constexpr size_t kMostRows = 1000;
  constexpr size_t kMostBytes = 100;
  std::vector<std::vector<std::string>> columns(std::min(table.fields.size(), kMostColumns));
  std::string spare;
  for (size_t column = 0; column < columns.size(); ++column) {
    TableBatch batch;
    if (!may_be_end(table.fields[column]) || !table.read({column}, true)(batch)) continue;
    for (u64 row = 0; row < std::min<u64>(batch.rows, kMostRows); ++row)
      columns[column].push_back(to_text(batch.columns[0].cell(row, spare)).substr(0, kMostBytes));
  }
  return columns;
}

Ends find_ends(const Table& table, const ImportOptions& options, std::optional<size_t> weight) {
  const std::vector<Field> names = header_of(table);
  // "from" and "to" after two other columns may be a period of time, so there the values count.
  if (const auto ends = formats::recognise_columns(names).ends) {
    const auto is_period = [](const std::string& name) {
      return name == "from" || name == "start";
    };
    if (ends->source < 2 || !is_period(formats::lower_case(table.fields[ends->source].name)))
      return *ends;
  }
  size_t candidates = 0;
  for (size_t column = 0; column < names.size(); ++column)
    candidates += may_be_end(table.fields[column]) && column != weight ? 1 : 0;
  if (candidates < 2) {
    fail("{} needs two columns of integers or text, for the source and the target; {}", table.name,
         list_columns(table));
  }
  const auto columns = sample_columns(table);
  std::vector<formats::SampleRow> rows;
  for (size_t column = 0; column < columns.size(); ++column) {
    rows.resize(std::max(rows.size(), columns[column].size()),
                {std::vector<Field>(names.size()), {}});
    for (size_t row = 0; row < columns[column].size(); ++row)
      rows[row].fields[column].text = columns[column][row];
  }
  const formats::EndChoice choice = formats::choose_ends(
      {names, rows, names.size(), weight, options.bipartite, options.named == true});
  if (choice.doubt.empty()) return choice.ends;
  fail(
      "{}: cannot tell which columns are the ends, since {}; {}. Name them with --source-column "
      "and --target-column",
      table.name, choice.doubt, list_columns(table));
}

void check_readable(const Table& table, size_t column, std::string_view role) {
  if (table.fields[column].type.is_readable()) return;
  fail("{}: the column {} cannot be the {}, since it holds neither numbers nor text", table.name,
       quote(table.fields[column].name), role);
}

std::string note_of(const Table& table, const char* key) {
  const auto found = table.notes.find(key);
  return found == table.notes.end() ? "" : found->second;
}

void note_columns(const Table& table, const ImportOptions& options, EdgeColumns& columns) {
  const std::string& source = table.fields[columns.source].name;
  const std::string& target = table.fields[columns.target].name;
  if (!options.bipartite && formats::name_two_kinds(source, target)) {
    columns.notices.push_back(
        fmt::format("equal ids in {} and {} are one vertex; use --bipartite if they are not",
                    quote(source), quote(target)));
  }
  const size_t used = columns.weight ? 3 : 2;
  const bool chosen = !options.source_column.empty() && !options.target_column.empty();
  const auto indexes = static_cast<size_t>(std::ranges::count_if(table.fields, is_index));
  if (chosen || table.fields.size() <= used + indexes) return;
  columns.notices.push_back(fmt::format(
      "took {} for the source and {} for the target{}, and left the other columns out{}",
      quote(source), quote(target),
      columns.weight ? ", with weights from " + quote(table.fields[*columns.weight].name) : "",
      columns.weight || options.ignore_weights ? ""
                                               : "; --weight-column reads a column as weights"));
}

}  // namespace

EdgeColumns choose_edge_columns(const Table& table, const ImportOptions& options) {
  const auto source = column_given(table, options.source_column);
  const auto target = column_given(table, options.target_column);
  auto weight = column_given(table, options.weight_column);
  if (const auto named = formats::recognise_columns(header_of(table)).weight;
      !weight && named != source && named != target)
    weight = named;
  Ends ends = source && target ? Ends{} : find_ends(table, options, weight);
  if (source == ends.target || target == ends.source) std::swap(ends.source, ends.target);

  EdgeColumns columns{source.value_or(ends.source), target.value_or(ends.target), weight};
  if (columns.source == columns.target) {
    fail_usage(
        "{} would be both the source and the target; give --source-column and "
        "--target-column",
        quote(table.fields[columns.source].name));
  }
  if (options.ignore_weights) columns.weight.reset();
  check_readable(table, columns.source, "source");
  check_readable(table, columns.target, "target");
  columns.named = options.named.value_or(table.fields[columns.source].type.is_text() ||
                                         table.fields[columns.target].type.is_text());
  columns.header.origin = table.name;
  if (const std::string directed = note_of(table, kDirectedNote); !directed.empty())
    columns.header.directed = directed == "true";
  if (!note_of(table, kBipartiteNote).empty()) columns.header.sides = Sides::two;
  if (columns.weight) {
    check_readable(table, *columns.weight, "weight");
    const bool lengths = note_of(table, kWeightsNote) == to_string(WeightKind::lengths);
    columns.header.weights = lengths ? WeightKind::lengths : WeightKind::strengths;
  }
  note_columns(table, options, columns);
  return columns;
}

void follow_columns(const Table& table, const EdgeColumns& columns, ImportOptions& options) {
  // An option that is a number means a position, even if a column has that name.
  const auto option_for = [&](size_t column) {
    const std::string& name = table.fields[column].name;
    return parse_count(name) ? std::to_string(column + 1) : name;
  };
  options.source_column = option_for(columns.source);
  options.target_column = option_for(columns.target);
  if (columns.weight) options.weight_column = option_for(*columns.weight);
}

TableNotes notes_of(const StoreInfo& info, bool weighted, bool two_sides) {
  TableNotes notes{{kDirectedNote, info.directed ? "true" : "false"}};
  if (weighted && info.weights != WeightKind::none) notes[kWeightsNote] = to_string(info.weights);
  if (two_sides) notes[kBipartiteNote] = "true";
  return notes;
}

u64 greatest_id(const Store& graph) {
  const IdInfo& ids = manifest_of(graph).ids;
  if (graph.info().vertices == 0) return 0;
  if (ids.kind == IdInfo::Kind::range) return ids.first + graph.info().vertices - 1;
  u64 greatest = 0;
  for (IdCursor cursor(graph); cursor.next();) greatest = cursor.number();
  return greatest;
}

const char* arrow_id_format(const Store& graph, bool two_sides) {
  if (two_sides) {
    for (IdCursor ids(graph); ids.next();) {
      if (formats::parse_plain_number(without_side(ids.text())).value_or(UINT64_MAX) > INT64_MAX)
        return "u";
    }
    return "l";
  }
  return graph.info().named ? "u" : greatest_id(graph) > INT64_MAX ? "L" : "l";
}

}  // namespace slim::typed
