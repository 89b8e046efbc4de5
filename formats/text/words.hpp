// Reading word by word, for the formats in which one line may be larger than memory.
#pragma once

#include "formats/reading.hpp"
#include "formats/text/fields.hpp"

namespace slim::formats {

/// The next word on this line, valid until `input` is used again; empty at the line's end. A word
/// too long to be a number comes in pieces.
inline std::string_view next_word(Input& input) {
  constexpr size_t kLongest = 512;
  std::string_view text = input.peek(kLongest);
  for (; !text.empty() && (is_blank(text[0]) || text[0] == '\x1a'); text = input.peek(kLongest))
    input.consume(1);
  text = text.substr(0, kLongest);
  size_t size = 0;
  while (size < text.size() && !is_blank(text[size]) && !is_line_end(text[size])) ++size;
  input.consume(size);
  return text.substr(0, size);
}

/// The next word on any line; empty at the end of the input.
std::string_view next_word_anywhere(Input& input);

/// Skips the lines that begin with one of `marks`, but no blank line. False at the end.
bool skip_comment_lines(Input& input, std::string_view marks);

/// What is wrong with a word that should be an id from `least` to `most`.
std::string describe_bad_id(std::string_view word, u64 least, u64 most);

/// Reports the current line as bad for that reason.
void report_bad_id(Reading& reading, const Input& input, std::string_view word, u64 least,
                   u64 most);

}  // namespace slim::formats
