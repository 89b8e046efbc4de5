// What people call the columns of an edge list.
#pragma once

#include "formats/text/fields.hpp"

namespace slim::formats {

struct Ends {
  size_t source = 0;
  size_t target = 1;

  [[nodiscard]] bool has(size_t column) const { return column == source || column == target; }
};

struct NamedColumns {
  std::optional<Ends> ends;
  std::optional<size_t> weight;
};

/// The columns whose names in `row` show their role, by words that seldom mean anything else.
NamedColumns recognise_columns(const std::vector<Field>& row);

/// Columns whose names go together, as "from_account" and "to_account" do; the likelier first. Such
/// names may also belong to something else, so the values are checked too.
std::vector<Ends> paired_columns(const std::vector<Field>& row);

/// What a column's name says of its content.
enum class Meaning {
  unknown,
  source,
  target,
  row_name,  ///< The index that pandas and R write.
  serial,    ///< "id": of the row, or of one end.
  weight,
  measure,   ///< A time, a count, a score.
  relation,  ///< The middle of a triple.
  category,  ///< "type" or "label": of the row, or one side of a bipartite graph.
};

Meaning meaning_of(std::string_view name);

/// Whether most fields are words that headers are made of, such as "author_name" or "drug1".
bool has_header_words(const std::vector<Field>& row);

/// Whether the two names are of different kinds of things, as "userId" and "movieId" are.
bool name_two_kinds(std::string_view source, std::string_view target);

/// "User" for Neo4j's ":START_ID(User)"; empty for other names.
std::string_view id_space_of(std::string_view name);

/// The column that `name` names, in any letter case.
std::optional<size_t> find_column(const std::vector<Field>& row, std::string_view name);

}  // namespace slim::formats
