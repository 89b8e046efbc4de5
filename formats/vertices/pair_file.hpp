// A text file with two fields to a line, such as an id and its label.
#pragma once

#include <functional>

#include "formats/stream/input.hpp"
#include "slim/context.hpp"

namespace slim::formats {

/// Gets the input, whose `line` is the row's, for messages.
using PairVisitor = std::function<void(const Input&, const std::string&, const std::string&)>;

/// Visits each row. The file may be compressed, and its fields quoted. They are parted by tabs,
/// commas, semicolons or blanks, whichever first gives the first row two fields. Comments and blank
/// lines are passed over, and a row without a second field has an empty one. `shape` describes a
/// row for the error that more fields give, as in "an id and a label".
void read_pairs(Context& context, const fs::path& path, std::string_view shape,
                const PairVisitor& visit);

}  // namespace slim::formats
