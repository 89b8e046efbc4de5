#pragma once

#include "formats/reading.hpp"

namespace slim::formats {

/// As `EdgeBuffer`, for ids that come as text. They are numbers if all of them are written as plain
/// numbers, and the user has not said that they are names.
class NameBuffer {
 public:
  NameBuffer(Reading& reading, bool weighted) : reading_(reading), weighted_(weighted) {
    batch_.named = reading.options.named == true;
  }

  /// The ids have been through `make_name`.
  void add(std::string_view source, std::string_view target, double weight = 1);
  void add_vertex(std::string_view id);
  /// Must end the reading.
  void flush();

 private:
  void become_named_unless(bool numbers);
  void flush_if_full();

  Reading& reading_;
  bool weighted_;
  EdgeBatch batch_;
};

/// Puts the text into UTF-8, and returns why it cannot be an id, if it cannot.
std::string make_name(std::string& text);

}  // namespace slim::formats
