#include "formats/text/words.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "formats/text/rows.hpp"

namespace slim::formats {

std::string_view next_word_anywhere(Input& input) {
  for (;; skip_line(input)) {
    if (const std::string_view word = next_word(input); !word.empty()) return word;
    if (input.peek(1).empty()) return {};
  }
}

bool skip_comment_lines(Input& input, std::string_view marks) {
  for (;; skip_line(input)) {
    const std::string_view text = trim(input.peek(256).substr(0, 256));
    if (text.empty()) return !input.peek(1).empty();
    if (marks.find(text[0]) == std::string_view::npos) return true;
  }
}

std::string describe_bad_id(std::string_view word, u64 least, u64 most) {
  if (!is_numeral(word)) return fmt::format("the id {} is not a number", quote(word));
  return fmt::format("the id {} is out of range: ids are whole numbers from {} to {}", quote(word),
                     least, most);
}

void report_bad_id(Reading& reading, const Input& input, std::string_view word, u64 least,
                   u64 most) {
  const bool from_zero = least == 1 && parse_id(word) == 0;
  reading.bad_line(input, input.line,
                   from_zero ? std::string(kCountedFromZero) : describe_bad_id(word, least, most),
                   1, from_zero);
}

}  // namespace slim::formats
