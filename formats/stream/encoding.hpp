#pragma once

#include "formats/stream/input.hpp"

namespace slim::formats {

/// Drops a byte-order mark, and converts from `encoding` or, if that is empty, from UTF-16 or
/// UTF-32 when the first bytes show one of them.
Input decode_text(Input input, const std::string& encoding);

/// Makes the no-break spaces plain ones, and likewise the other spaces that typesetting uses.
Input with_plain_spaces(Input input);
/// Returns how much of the text it took: all if `last`, else less any character that is cut off.
size_t append_with_plain_spaces(std::string& out, std::string_view text, bool last);

/// Throws a usage error unless the system knows the encoding.
void check_encoding(const std::string& encoding);

/// Whether these first bytes are too far from text in any encoding that `decode_text` detects.
bool looks_binary(std::string_view head);

/// False if no character has this code, or it is zero.
bool append_utf8(std::string& out, u32 code);
bool is_utf8(std::string_view text);
std::string from_windows_1252(std::string_view text);

}  // namespace slim::formats
