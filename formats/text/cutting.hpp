// Guessing from the first lines how an edge list's rows split into fields (delimiter sniffing).
#pragma once

#include "formats/text/punctuation.hpp"

namespace slim::formats {

struct Cutting {
  char delimiter = kBlanks;
  Punctuation punctuation{};
};

/// A given `delimiter` or `separator` is kept. `any_names` says that brackets may be names.
Cutting guess_cutting(std::string_view text, std::optional<char> delimiter,
                      const std::string& separator, bool any_names);

/// Whether no-break spaces separate the words of this text, rather than being inside its names.
bool has_no_break_separators(std::string_view text);

}  // namespace slim::formats
