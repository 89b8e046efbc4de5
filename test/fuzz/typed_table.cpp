#include "typed_table.hpp"

#include <list>

#include "base/text.hpp"

namespace slim::fuzz {
namespace {

using typed::Column;
using typed::ColumnType;

/// A table's columns, and the memory that they point into.
class Columns {
 public:
  /// Returns the column's field.
  typed::TableField add(std::string_view file) {
    const auto take_until = [&](char end) {
      const std::string_view word = file.substr(0, file.find(end));
      file.remove_prefix(std::min(file.size(), word.size() + 1));
      return word;
    };
    const auto take_mark = [&](char mark) {
      return file.starts_with(mark) && take_until(mark).empty();
    };
    const bool has_gaps = take_mark('?');
    const bool has_dictionary = take_mark('*');
    const ColumnType type = ColumnType::of_arrow(take_until(' '));
    const std::string name(take_until('\n'));

    const u8* bytes = hold(file);
    Column column{.type = type, .values = bytes, .stride = type.width};
    u64 rows = file.size() / std::max(type.width, 1U);
    if (type.kind == ColumnType::Kind::text || type.kind == ColumnType::Kind::text_view)
      rows = lay_out_text(file, column);
    if (has_dictionary) {
      column = {.type = ColumnType::of_arrow("c"),
                .values = bytes,
                .stride = 1,
                .dictionary = std::make_shared<Column>(column),
                .dictionary_size = rows};
    }
    if (has_gaps) column.valid = bytes;
    rows_ = std::min({rows_, rows, u64{file.size()}});
    columns_.push_back(column);
    return {name, type};
  }

  [[nodiscard]] typed::TableBatch batch(const std::vector<size_t>& wanted) const {
    typed::TableBatch batch{rows_};
    for (const size_t column : wanted) batch.columns.push_back(columns_.at(column));
    return batch;
  }

 private:
  /// Each buffer has exactly its size, so that ASan sees a read beyond it.
  const u8* hold(std::string_view bytes) {
    return buffers_.emplace_back(bytes.begin(), bytes.end()).data();
  }

  /// Makes the lines the column's values, and returns their number.
  u64 lay_out_text(std::string_view lines, Column& column) {
    constexpr size_t kMostInPlace = 12;
    const bool views = column.type.kind == ColumnType::Kind::text_view;
    std::string text;
    std::string places;
    const auto put = [&](u64 number, size_t width) {
      places.append(reinterpret_cast<const char*>(&number), width);
    };
    if (!views) put(0, column.type.width);
    const std::vector<std::string> values = split(lines, '\n');
    for (const std::string& value : values) {
      if (!views) {
        put(text.size() + value.size(), column.type.width);
      } else if (put(value.size(), 4); value.size() <= kMostInPlace) {
        places.append(value).append(kMostInPlace - value.size(), '\0');
      } else {
        places.append(value, 0, 4);
        put(0, 4);  // The buffer's number.
        put(text.size(), 4);
      }
      text += value;
    }
    column.values = hold(places);
    column.text = {hold(text)};
    return values.size();
  }

  std::list<std::vector<u8>> buffers_;
  std::vector<Column> columns_;
  u64 rows_ = UINT64_MAX;
};

}  // namespace

typed::Table table_of(const Files& files) {
  typed::Table table{.name = "the table"};
  const auto columns = std::make_shared<Columns>();
  for (const auto& [name, bytes] : files) {
    if (name != "graph") table.fields.push_back(columns->add(bytes));
  }
  for (const std::string& note : split(files.at("graph"), '\n')) {
    if (const size_t equals = note.find('='); equals != std::string::npos)
      table.notes[note.substr(0, equals)] = note.substr(equals + 1);
  }
  table.read = [columns](const std::vector<size_t>& wanted, bool /*glance*/) -> typed::NextBatch {
    return [=, given = false](typed::TableBatch& batch) mutable {
      if (std::exchange(given, true)) return false;
      batch = columns->batch(wanted);
      return batch.rows > 0;
    };
  };
  return table;
}

}  // namespace slim::fuzz
