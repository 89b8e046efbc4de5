// Rows that no single delimiter splits: "1::2", "(1, 2)", and NetworkX's "a b {'weight': 4}".
#pragma once

#include "formats/text/fields.hpp"

namespace slim::formats {

/// As a delimiter: none but the separator.
inline constexpr char kNoDelimiter = '\n';

struct Punctuation {
  std::string separator{};  ///< Cuts fields as the delimiter does, and may be several characters.
  bool wrapped = false;     ///< Each row is in brackets, as a tuple is printed.
  bool grouped = false;     ///< What is in brackets is one field.
  bool dictionary = false;  ///< The third field has the edge's attributes, in braces.

  [[nodiscard]] bool plain() const { return separator.empty() && !wrapped && !grouped; }
};

/// As the other `take_record`. Unless the punctuation is plain, a record is one line.
void take_record(std::string_view& text, char delimiter, const Punctuation& punctuation,
                 Record& record);

/// The text of the value that has this key in a Python or JSON dictionary.
std::optional<std::string_view> value_in(std::string_view dictionary, std::string_view key);

}  // namespace slim::formats
