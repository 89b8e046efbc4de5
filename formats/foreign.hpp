// Formats that are recognised only to be refused, with a hint, and not misread as an edge list.
#pragma once

#include "formats/stream/input.hpp"

namespace slim::formats {

void refuse_foreign_binary(const Input& input, std::string_view head);
void refuse_foreign_text(const Input& input, std::string_view head);

/// The first lines that are not comments, in lower case and without white space.
std::string squeezed_start(std::string_view head);

}  // namespace slim::formats
