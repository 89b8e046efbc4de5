#include "formats/name_buffer.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "formats/stream/encoding.hpp"
#include "formats/text/fields.hpp"

namespace slim::formats {

void NameBuffer::add(std::string_view source, std::string_view target, double weight) {
  become_named_unless(parse_plain_number(source) && parse_plain_number(target));
  for (const std::string_view id : {source, target})
    batch_.ends.push_back(batch_.named ? batch_.add_name(id) : parse_count(id).value_or(0));
  if (weighted_) batch_.weights.push_back(weight);
  flush_if_full();
}

void NameBuffer::add_vertex(std::string_view id) {
  become_named_unless(parse_plain_number(id).has_value());
  batch_.vertices.push_back(batch_.named ? batch_.add_name(id) : parse_count(id).value_or(0));
  flush_if_full();
}

void NameBuffer::become_named_unless(bool numbers) {
  if (batch_.named || numbers) return;
  flush();
  batch_.named = true;
}

void NameBuffer::flush_if_full() {
  if (batch_.ends.size() + batch_.vertices.size() >= 1 << 15 || batch_.text.size() >= 256 * kKiB)
    flush();
}

void NameBuffer::flush() {
  check_cancelled(reading_.context);
  reading_.sink.add(batch_);
  const bool named = batch_.named;
  batch_.clear();
  batch_.named = named;
}

std::string make_name(std::string& text) {
  if (!is_utf8(text)) text = from_windows_1252(text);
  if (text.empty()) return "an id is empty";
  if (text.size() > kMaxNameBytes) {
    return fmt::format("the name {} has {} bytes, and the limit is {}", quote(text), text.size(),
                       kMaxNameBytes);
  }
  if (text.find('\0') == std::string::npos) return {};
  return fmt::format("the name {} has a zero byte", quote(text));
}

}  // namespace slim::formats
