// Rows of text, one edge to a row, turned into batches.
#pragma once

#include "formats/text/punctuation.hpp"
#include "import/graph_sink.hpp"

namespace slim::formats {

inline constexpr std::string_view kCountedFromZero =
    "the id 0 is out of range: this format counts from 1; if the file counts from 0, add 1 to "
    "every id";

struct IdBounds {
  u64 least = 0;
  u64 most = ~u64{0};

  [[nodiscard]] bool holds(u64 id) const { return id >= least && id <= most; }
};

/// How a file writes its rows. Columns count from 0.
struct RowSyntax {
  char delimiter = kBlanks;
  Punctuation punctuation{};
  bool triples = false;  ///< N-Triples, to which the columns below do not apply.
  /// DIMACS: lines that begin with another letter than this are not edges. Columns follow the tag.
  std::optional<char> tag{};
  bool tag_optional = false;  ///< PACE: edges have none.
  size_t source = 0;
  size_t target = 1;
  std::optional<size_t> weight{};
  std::string weight_key{};      ///< Of the weight in the dictionary, if the rows have one.
  bool weight_optional = false;  ///< A row without one has weight 1.
  Decimals decimals = Decimals::point;
  /// Gephi's column of "Directed" and "Undirected", and which of the two the graph is.
  std::optional<size_t> direction{};
  bool directed = false;
  IdBounds sources{};
  IdBounds targets{};
  bool named = false;
  Missing missing = Missing::none;
  bool may_be_named = false;  ///< The format allows names, which messages then suggest.
  bool unguard = false;       ///< Strips the apostrophe that escapes a spreadsheet formula.
  std::string header{};       ///< A row of just this text is the header again.

  [[nodiscard]] bool is_comment(std::string_view text) const;
};

/// Statistics of a parsed piece of text.
struct RowCounts {
  u64 lines = 0;
  u64 rows = 0;         ///< Edges, and bad lines in their place.
  u64 longer_rows = 0;  ///< With more columns than are read.
  u64 other_tags = 0;
  u64 literals = 0;  ///< Triples whose object is a value, not a vertex.
  u64 headers = 0;
  u64 doubtful_comments = 0;  ///< Could be edges whose first name begins with '#' or '%'.
  u64 recoded_names = 0;      ///< Not UTF-8, and taken as Windows-1252.

  void operator+=(const RowCounts& other);
};

/// Where the rows are in their text, for those who pass them on.
struct RowPlaces {
  /// For each of the batch's first edges, where its row begins and where it ends, before the line
  /// break. Any further edges are the reverse of some of these.
  Vec<u32> bounds;
  /// For each row that is no edge, such as a bad line, the number of edges before it.
  Vec<u32> gaps;
};

struct ParsedRows {
  EdgeBatch batch;
  RowCounts counts;
  u64 bad_lines = 0;
  u64 first_bad_line = 0;  ///< From 0, within the text.
  std::string cause;
  bool misread = false;  ///< The fault is in how the file is read; skipping lines would not help.
};

/// `text` is whole records that end in a line break. `kNumberRoom` zero bytes must follow it.
void parse_rows(std::string_view text, const RowSyntax& syntax, ParsedRows& out,
                RowPlaces* places = nullptr);

/// The length of the whole records at the start of `text`, after which more may come.
size_t whole_records(std::string_view text, const RowSyntax& syntax);

}  // namespace slim::formats
