#include "slim-parquet/output_file.hpp"

#include <arrow/io/interfaces.h>
#include <arrow/record_batch.h>
#include <arrow/util/byte_size.h>

#include "slim-parquet/channel.hpp"

namespace slim::helper {
namespace {

/// A row group is held in memory, compressed, until it has had this many bytes of columns. The
/// number is fixed, so that the file is the same in any budget.
constexpr std::int64_t kGroupBytes = 8 << 20;

class ReplyStream final : public arrow::io::OutputStream {
 public:
  arrow::Status Write(const void* data, std::int64_t size) override {
    constexpr size_t kMessageBytes = 256 << 10;
    position_ += size;
    for (std::string_view rest(static_cast<const char*>(data), static_cast<size_t>(size));
         !rest.empty();) {
      const std::string_view piece = rest.substr(0, kMessageBytes - held_.size());
      held_ += piece;
      rest.remove_prefix(piece.size());
      if (held_.size() == kMessageBytes) send();
    }
    return arrow::Status::OK();
  }
  arrow::Status Close() override {
    if (!std::exchange(closed_, true)) send();
    return arrow::Status::OK();
  }
  [[nodiscard]] arrow::Result<std::int64_t> Tell() const override { return position_; }
  [[nodiscard]] bool closed() const override { return closed_; }

 private:
  void send() {
    reply(Outgoing(Kind::bytes).add(held_));
    held_.clear();
  }

  std::string held_;
  std::int64_t position_ = 0;
  bool closed_ = false;
};

}  // namespace

OutputFile::OutputFile(const std::shared_ptr<arrow::Schema>& schema)
    : schema_(schema), stream_(std::make_shared<ReplyStream>()) {
  parquet::WriterProperties::Builder properties;
  properties.memory_pool(arrow::system_memory_pool())
      ->compression(parquet::Compression::ZSTD)
      ->compression_level(1)
      ->data_pagesize(256 << 10)
      ->dictionary_pagesize_limit(256 << 10)
      ->enable_page_checksum()
      ->disable_write_page_index();
  for (const auto& field : schema->fields()) {
    // Differences are quicker than a dictionary, and smaller for ids that are sorted.
    if (!arrow::is_integer(field->type()->id())) continue;
    properties.disable_dictionary(field->name())
        ->encoding(field->name(), parquet::Encoding::DELTA_BINARY_PACKED);
  }
  writer_ = checked(parquet::arrow::FileWriter::Open(
      *schema, arrow::system_memory_pool(), stream_, properties.build(),
      parquet::ArrowWriterProperties::Builder().store_schema()->build()));
}

void OutputFile::write(const arrow::ArrayVector& columns, std::int64_t rows) {
  if (rows == 0) return;
  if (group_bytes_ >= kGroupBytes) {
    check(writer_->NewBufferedRowGroup());
    group_bytes_ = 0;
  }
  const auto batch = arrow::RecordBatch::Make(schema_, rows, columns);
  check(writer_->WriteRecordBatch(*batch));
  group_bytes_ += checked(arrow::util::ReferencedBufferSize(*batch));
}

void OutputFile::finish() {
  check(writer_->Close());
  check(stream_->Close());
}

}  // namespace slim::helper
