#include "formats/text/shape_check.hpp"

#include "base/fail.hpp"
#include "base/text.hpp"
#include "formats/text/table_shape.hpp"

namespace slim::formats {
namespace {

[[noreturn]] void refuse_lists(const Input& input, Raggedness ragged) {
  fail(
      "{}: the lines do not look like one edge each. If each is a vertex and its neighbours, use "
      "--from adjacency; {}. If each is one edge and remarks, give {}",
      input.name(),
      ragged == Raggedness::words ? "if names have blanks, they need quotes or another delimiter"
                                  : "if line i has the neighbours of vertex i, --from metis",
      kColumnOptions);
}

}  // namespace

void ShapeCheck::whole_table(SampleRows rows) const {
  if (is_dense_matrix(rows)) {
    fail(
        "{} looks like a dense adjacency matrix, not a list of edges; write it with "
        "scipy.io.mmwrite or scipy.sparse.save_npz. If each row is one edge after all, give {}",
        input.name(), kColumnOptions);
  }
  if (!edge_rows && has_inner_lists(rows)) refuse_lists(input, Raggedness::lists);
}

void ShapeCheck::body(SampleRows rows, bool headed) const {
  if (rows.size() > 1 && rows[0].fields.size() == 2 && parse_count(rows[0].at(1)) &&
      rows[1].at(1).starts_with('{') && rows[1].text.ends_with('}')) {
    fail("{} is NetworkX's multiline adjacency list, which is not read; use write_edgelist",
         input.name());
  }
  if (!options.named && has_broken_brackets(rows)) {
    fail(
        "{}: the brackets in {} are not those of one edge to a row; write the edges as CSV, or "
        "use --ids names if they belong to the names",
        input.name(), quote(rows[0].text));
  }
  const Raggedness ragged = headed || edge_rows ? Raggedness::none : raggedness_of(rows, delimiter);
  if (ragged != Raggedness::none && (ragged != Raggedness::many_widths || !options.skip_bad_lines))
    refuse_lists(input, ragged);
}

}  // namespace slim::formats
