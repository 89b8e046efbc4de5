// What stands above a table's rows: a title, a header, or a line with the graph's size.
#pragma once

#include "formats/stream/input.hpp"
#include "formats/text/column_names.hpp"
#include "formats/text/table_shape.hpp"
#include "slim/io.hpp"

namespace slim::formats {

/// What is known of a file before its head is looked for.
struct HeadHints {
  char delimiter = kBlanks;
  Ends ends{};                 ///< As far as options and earlier parts say.
  bool whole = false;          ///< The sample has all the rows.
  bool captioned = false;      ///< A comment names the columns.
  bool stated_names = false;   ///< A comment says that the ids are names.
  bool later_names = false;    ///< It is a later part of a list of names.
  std::string_view earlier{};  ///< The first part's header.
};

struct TableHead {
  SampleRows rows;  ///< Those below it.
  const SampleRow* header = nullptr;
  std::optional<SizeLine> size{};
  u64 lines = 0;
  std::vector<std::string> notices{};
};

/// `rows` are the first of `input`. Refuses a first row that could as well be an edge.
TableHead find_head(const Input& input, const ImportOptions& options, SampleRows rows,
                    const HeadHints& hints);

}  // namespace slim::formats
