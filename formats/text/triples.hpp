// One line of N-Triples or N-Quads.
#pragma once

#include <string>
#include <string_view>

namespace slim::formats {

/// IRIs come without their angle brackets and escapes, and blank nodes as "_:label".
struct Triple {
  std::string subject;
  std::string object;  ///< Empty if it is a literal.
};

/// False if the line is not a statement.
bool cut_triple(std::string_view line, Triple& triple);

}  // namespace slim::formats
