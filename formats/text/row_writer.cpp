#include "formats/text/row_writer.hpp"

#include <algorithm>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "formats/stream/digits.hpp"
#include "formats/text/fields.hpp"

namespace slim::formats {
namespace {

/// Writes what follows the ids of edge `i`.
char* end_row(char* to, const RowStyle& style, const ExportBatch& batch, size_t i) {
  if (!batch.weights.empty() || style.unit_weights) {
    *to++ = style.separator;
    to = write_weight(to, batch.weights.empty() ? 1 : batch.weights[i]);
  }
  *to++ = '\n';
  return to;
}

void render_names(const RowStyle& style, ExportBatch& batch) {
  std::array<char, kNumberRoom + 2> rest;
  for (size_t i = 0; 2 * i < batch.names.size(); ++i) {
    append_name(batch.bytes, batch.names[2 * i], style);
    batch.bytes += style.separator;
    append_name(batch.bytes, batch.names[2 * i + 1], style);
    batch.bytes.append(rest.data(), end_row(rest.data(), style, batch, i));
  }
}

}  // namespace

void append_name(std::string& out, std::string_view name, const RowStyle& style) {
  if (style.separator == kBlanks && std::any_of(name.begin(), name.end(), is_line_end)) {
    fail(
        "the name {} has a line break, which this format cannot hold; write .csv or .tsv, or use "
        "--renumber",
        quote(name));
  }
  const bool guard = style.guard_formulas && is_formula(name);
  // Tabs and semicolons would sway the guess of the delimiter, and "source" may repeat the header.
  const bool special = std::any_of(name.begin(), name.end(), [&](char c) {
    return c == style.separator || c == '"' || c == '\t' || is_line_end(c) ||
           (style.separator != '\t' && (c == ';' || c == ',' || c == '|'));
  });
  const bool quoted =
      special || name.front() == '#' || name.front() == '%' || name.front() == ' ' ||
      name.back() == ' ' || name.starts_with(kNoBreakSpace) || name.ends_with(kNoBreakSpace) ||
      is_missing({name}, Missing::any) || (style.separator == ',' && name == "source");
  if (quoted) out += '"';
  if (guard) out += '\'';
  if (!quoted) {
    out += name;
    return;
  }
  for (const char c : name) out.append(c == '"' ? 2 : 1, c);
  out += '"';
}

void render_rows(const RowStyle& style, ExportBatch& batch) {
  if (!batch.names.empty()) return render_names(style, batch);
  const size_t count = batch.ids.empty() ? batch.keys.size() : batch.ids.size() / 2;
  const u64* const ids = batch.ids.empty() ? nullptr : batch.ids.data();
  const bool plain = batch.weights.empty() && !style.unit_weights;
  const char separator = style.separator;
  // Small enough to stay in the cache, and never filled with zeros as a growing string would be.
  std::array<char, 16 * kKiB> room;
  char* to = room.data();
  for (size_t i = 0; i < count; ++i) {
    u64 source = ids != nullptr ? ids[2 * i] : style.first_number + source_of(batch.keys[i]);
    u64 target = ids != nullptr ? ids[2 * i + 1] : style.first_number + target_of(batch.keys[i]);
    if (style.swap_ends) std::swap(source, target);
    for (const char c : style.prefix) *to++ = c;
    to = write_number(to, source);
    *to++ = separator;
    to = write_number(to, target);
    if (plain) {
      *to++ = '\n';
    } else {
      to = end_row(to, style, batch, i);
    }
    if (to < room.data() + room.size() - 4 * kNumberRoom) continue;
    batch.bytes.append(room.data(), to);
    to = room.data();
  }
  batch.bytes.append(room.data(), to);
}

}  // namespace slim::formats
