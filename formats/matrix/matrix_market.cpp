// Matrix Market; matrix.hpp says how a matrix is a graph.
#include "base/fail.hpp"
#include "base/text.hpp"
#include "formats/matrix/matrix.hpp"
#include "formats/text/rows.hpp"
#include "formats/writing.hpp"
#include "store/codec/edge_block.hpp"

namespace slim::formats {
namespace {

bool is_banner(std::string_view line) {
  line = trim(line);
  line.remove_prefix(std::min(line.find_first_not_of("% "), line.size()));
  const auto words = words_of(line, 2);
  return words.size() == 2 && lower_case(words[0]) == "matrixmarket" &&
         (lower_case(words[1]) == "matrix" || lower_case(words[1]) == "vector");
}

Match recognise_matrix_market(const Sample& sample) {
  std::string_view text = sample.head;
  std::string_view line;
  while (!text.empty() && trim(line).empty()) line = take_line(text);
  return is_banner(line) ? Match::certain : Match::no;
}

struct Banner {
  std::string field;     ///< Empty if there is no banner.
  std::string symmetry;  ///< Likewise.
  bool dense = false;
};

Banner read_banner(Reading& reading, Input& input) {
  const std::string line = lower_case(peek_past_comments(input, "").value_or(""));
  if (!is_banner(line)) {
    reading.notice(input, "read as Matrix Market, though it has no banner");
    return {};
  }
  if (!line.starts_with("%%m"))
    reading.notice(input, "the banner should begin with %%MatrixMarket");
  const auto words = words_of(std::string_view(line).substr(line.find('m')));
  const auto word = [&](size_t i) { return std::string(i < words.size() ? words[i] : ""); };
  Banner banner{word(3), word(4), word(2) == "array"};
  const auto among = [](const std::string& text, std::initializer_list<std::string_view> known) {
    return std::find(known.begin(), known.end(), text) != known.end();
  };
  if (word(1) != "matrix" || !among(word(2), {"coordinate", "array"}))
    fail_line(input, input.line, "only a 'matrix coordinate' or 'matrix array' file is a graph");
  if (!among(banner.field,
             {"pattern", "real", "double", "integer", "unsigned-integer", "complex"}) ||
      !among(banner.symmetry, {"general", "symmetric", "skew-symmetric", "hermitian"})) {
    fail_line(input, input.line,
              "the banner should end in pattern, integer, real or complex, and then general, "
              "symmetric, skew-symmetric or hermitian");
  }
  if (banner.field == "complex" && !reading.options.ignore_weights) {
    fail_line(input, input.line,
              "complex values cannot be weights; use --ignore-weights to read the pattern alone");
  }
  skip_line(input);
  return banner;
}

/// Rows, columns and entries. Some sites publish files in which this line is a comment.
std::vector<u64> read_size_line(Reading& reading, Input& input, bool dense) {
  std::vector<u64> commented;
  for (; const auto line = peek_past_comments(input, ""); skip_line(input)) {
    if (line->starts_with('%')) {
      commented = counts_of(line->substr(1));
      continue;
    }
    std::vector<u64> size = counts_of(*line);
    if (size.size() == (dense ? 2 : 3)) {
      size.resize(3);
      skip_line(input);
      return size;
    }
    if (commented.size() != 3) {
      fail_line(input, input.line,
                "expected the numbers of rows, columns and entries, but the line is " +
                    quote(*line) + "; --from snap reads a bare edge list");
    }
    reading.notice(input, "took the size of the matrix from the last comment");
    return commented;
  }
  fail_line(input, input.line, "the file ends before the size of the matrix; fetch it again");
}

/// Adds the entries that a symmetric file leaves out.
void mirror(EdgeBatch& batch, double sign) {
  for (size_t i = 0, count = batch.ends.size() / 2; i < count; ++i) {
    const u64 row = batch.ends[2 * i];
    const u64 column = batch.ends[2 * i + 1];
    if (row == column) continue;
    batch.ends.insert(batch.ends.end(), {column, row});
    if (!batch.weights.empty()) batch.weights.push_back(sign * batch.weights[i] + 0.0);
  }
}

/// A dense matrix lists its values column by column, and those that are not zero are the edges.
void read_array(Reading& reading, Input& input, const Banner& banner, u64 rows, u64 columns,
                const BatchAction& deliver) {
  EdgeBatch batch;
  for (u64 column = 1; column <= columns && rows > 0; ++column) {
    const u64 top =
        banner.symmetry == "general" ? 1 : column + (banner.symmetry == "skew-symmetric" ? 1 : 0);
    for (u64 row = top; row <= rows; ++row, skip_line(input)) {
      const auto line = peek_past_comments(input, "%");
      if (!line)
        fail_line(input, input.line, "the file ends before the matrix does; fetch it again");
      const auto words = words_of(*line, 3);
      const auto value = parse_weight(words[0]);
      if (!value || words.size() != (banner.field == "complex" ? 2 : 1)) {
        reading.bad_line(input, input.line, quote(*line) + " is not one finite value");
      } else if (*value != 0 || parse_weight(words.back()) != 0) {
        batch.ends.insert(batch.ends.end(), {row, column});
        if (!reading.options.ignore_weights) batch.weights.push_back(*value);
      }
      if (batch.ends.size() < kMaxBlockItems) continue;
      deliver(batch);
      batch.clear();
    }
  }
  deliver(batch);
  if (peek_past_comments(input, "%"))
    fail_line(input, input.line, "there are more values than the matrix has");
}

void read_matrix_market(Reading& reading, Input& input) {
  const Banner banner = read_banner(reading, input);
  const std::vector<u64> size = read_size_line(reading, input, banner.dense);
  const u64 rows = size[0];
  const u64 columns = size[1];
  check_plausible(input, size[2], "entries");
  check_plausible(input, std::max(rows, columns), "rows or columns");
  const bool square = rows == columns;
  const bool general = banner.symmetry == "general";
  const bool skew = banner.symmetry == "skew-symmetric";
  const bool halved = !general && !banner.symmetry.empty();
  if (halved && !square) fail_line(input, input.line - 1, "a symmetric matrix must be square");
  const bool has_values = banner.field.empty()
                              ? words_of(peek_past_comments(input, "%").value_or("")).size() > 2
                              : banner.dense || banner.field != "pattern";

  RowSyntax syntax{.sources = {1, rows}, .targets = {1, columns}};
  const bool mirrored = skew || (halved && reading.options.directed == true);
  MatrixEntries entries(reading, input,
                        {.rows = rows,
                         .columns = columns,
                         .symmetric = halved && !mirrored,
                         .directed = general || skew,
                         .valued = has_values,
                         .repeats = !banner.dense});
  if (entries.weighted()) syntax.weight = 2;
  const auto deliver = [&](EdgeBatch& batch) {
    if (mirrored) mirror(batch, skew ? -1 : 1);
    entries.add(batch);
  };
  if (banner.dense) return read_array(reading, input, banner, rows, columns, deliver);
  const RowCounts counts = read_rows(reading, input, syntax, deliver);
  reading.check_count(input, size[2], counts.rows, "entries");
  entries.finish();
  if (!has_values && counts.longer_rows > 0)
    reading.notice(input, "ignored the values, because the banner says 'pattern'");
}

void write_matrix_market(Writing& writing) {
  writing.prepare({.first_number = 1});
  const bool general = writing.info().directed || writing.twice();
  writing.out().write(fmt::format("%%MatrixMarket matrix coordinate {0} {1}\n{2} {2} {3}\n",
                                  writing.weighted() ? "real" : "pattern",
                                  general ? "general" : "symmetric", writing.info().vertices,
                                  writing.entries()));
  writing.write_rows({.swap_ends = !general});  // A symmetric file has the lower triangle.
}

}  // namespace

std::vector<Format> matrix_market_formats() {
  return {{.name = "mtx",
           .extensions = {".mtx", ".mm"},
           .recognise = recognise_matrix_market,
           .read = read_matrix_market,
           .write = write_matrix_market,
           .records = Records::lines,
           .two_columns = true,
           .needs_memory = true}};
}

}  // namespace slim::formats
