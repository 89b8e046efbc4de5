// A text file with two fields to a line, such as an id and its label.
#pragma once

#include <functional>

#include "formats/stream/input.hpp"
#include "slim/context.hpp"

namespace slim::formats {

/// Gets the input, whose `line` is the row's, for messages.
using PairVisitor = std::function<void(const Input&, const std::string&, const std::string&)>;

struct PairSyntax {
  std::string_view shape;  ///< Describes a row for messages, as in "an id and a label".
  /// Each row is one line with a delimiter of its own, and its second field is all that follows the
  /// first.
  bool free_form = false;
  /// If set, a line that begins with # or % is a row, and no comment, if this takes its first
  /// field.
  std::function<bool(std::string_view)> is_id{};
};

/// Visits each row. The file may be compressed, and its fields quoted. They are separated by tabs,
/// commas, semicolons or blanks, whichever first gives the first row two fields. Comments and blank
/// lines are skipped, and a row without a second field has an empty one.
void read_pairs(Context& context, const fs::path& path, const PairSyntax& syntax,
                const PairVisitor& visit);

/// Visits each line of such a file that is not blank.
void read_lines(Context& context, const fs::path& path,
                const std::function<void(const Input&, std::string_view)>& visit);

}  // namespace slim::formats
