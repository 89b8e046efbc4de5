// Reading Arrow's C stream interface.
#include <cstring>

#include "base/fail.hpp"
#include "formats/table/table.hpp"
#include "slim/arrow.hpp"

namespace slim::typed {
namespace {

/// Releases one of Arrow's structures, unless it has been moved away or never was filled.
template <typename Structure>
struct Owned : Structure {
  Owned() : Structure{} {}
  Owned(const Owned&) = delete;
  ~Owned() {
    if (this->release != nullptr) this->release(this);
  }
};

/// A count of pairs, and then each key and each value after its length; all numbers have 32 bits.
TableNotes parse_metadata(const char* at) {
  const auto number = [&] { return load<u32>(std::exchange(at, at + sizeof(u32))); };
  const auto text = [&] {
    const u32 size = number();
    return std::string(std::exchange(at, at + size), size);
  };
  TableNotes notes;
  for (u32 pairs = at == nullptr ? 0 : number(); pairs > 0; --pairs) {
    const std::string key = text();
    notes[key] = text();
  }
  return notes;
}

Column view_column(const ArrowSchema& schema, const ArrowArray& array, i64 parent_offset) {
  Column column = Column::of_arrow(ColumnType::of_arrow(schema.format),
                                   {array.buffers, static_cast<size_t>(array.n_buffers)},
                                   static_cast<u64>(parent_offset + array.offset));
  if (array.null_count == 0) column.valid = nullptr;
  if (schema.dictionary != nullptr) {
    if (array.dictionary == nullptr) fail("an Arrow array lacks the dictionary of its type");
    column.dictionary =
        std::make_shared<Column>(view_column(*schema.dictionary, *array.dictionary, 0));
    column.dictionary_size = static_cast<u64>(array.dictionary->length);
  }
  return column;
}

class ArrowSource {
 public:
  ArrowSource(ArrowArrayStream* stream, std::string name) : name_(std::move(name)) {
    if (stream == nullptr || stream->release == nullptr)
      fail_usage("{} has been read already; an Arrow stream can be read only once", name_);
    static_cast<ArrowArrayStream&>(stream_) = std::exchange(*stream, {});
    check(stream_.get_schema(&stream_, &schema_));
    if (std::strcmp(schema_.format, "+s") != 0)
      fail("{} is a single column; edges need a table with a source and a target", name_);
  }

  [[nodiscard]] const ArrowSchema& schema() const { return schema_; }

  /// With `again`, the next call gives the same rows.
  bool next(const std::vector<size_t>& columns, bool again, TableBatch& batch) {
    while (!ended_ && (!held_ || held_->length == 0)) fetch();
    if (ended_) return false;
    batch = {static_cast<u64>(held_->length), {}, held_};
    for (const size_t column : columns) {
      batch.columns.push_back(
          view_column(*schema_.children[column], *held_->children[column], held_->offset));
    }
    if (!again) held_.reset();
    return true;
  }

 private:
  void check(int code) {
    if (code == 0) return;
    const char* cause = stream_.get_last_error(&stream_);
    fail("cannot read {}: {}", name_, cause != nullptr ? cause : std::strerror(code));
  }

  void fetch() {
    held_ = std::make_shared<Owned<ArrowArray>>();
    check(stream_.get_next(&stream_, held_.get()));
    ended_ = held_->release == nullptr;
    if (ended_) return;
    if (held_->n_children != schema_.n_children)
      fail("a batch of {} has other columns than its schema", name_);
    if (held_->null_count > 0) fail("{} has rows that are null as a whole; drop them", name_);
  }

  std::string name_;
  Owned<ArrowArrayStream> stream_;
  Owned<ArrowSchema> schema_;
  std::shared_ptr<Owned<ArrowArray>> held_;
  bool ended_ = false;
};

}  // namespace

Table arrow_table(ArrowArrayStream* stream, std::string name) {
  const auto source = std::make_shared<ArrowSource>(stream, name);
  const ArrowSchema& schema = source->schema();
  Table table{.name = std::move(name), .notes = parse_metadata(schema.metadata)};
  for (const ArrowSchema* child :
       std::span(schema.children, static_cast<size_t>(schema.n_children))) {
    const ArrowSchema* values = child->dictionary != nullptr ? child->dictionary : child;
    table.fields.push_back(
        {child->name != nullptr ? child->name : "", ColumnType::of_arrow(values->format)});
  }
  table.read = [source](const std::vector<size_t>& columns, bool preview) -> NextBatch {
    return [=](TableBatch& batch) { return source->next(columns, preview, batch); };
  };
  return table;
}

}  // namespace slim::typed
