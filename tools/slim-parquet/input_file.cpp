#include "slim-parquet/input_file.hpp"

#include <arrow/array.h>
#include <arrow/io/file.h>
#include <arrow/scalar.h>
#include <arrow/util/key_value_metadata.h>
#include <arrow/util/uri.h>
#include <parquet/arrow/schema.h>
#include <parquet/statistics.h>

#include <algorithm>
#include <charconv>
#include <filesystem>

#include "slim-parquet/channel.hpp"

namespace slim::helper {
namespace {

/// A batch's columns take about this much, as far as the footer tells.
constexpr std::int64_t kBatchBytes = 512 << 10;

std::shared_ptr<arrow::Scalar> partition_value(const std::string& text) {
  if (text == "__HIVE_DEFAULT_PARTITION__") return arrow::MakeNullScalar(arrow::null());
  std::int64_t number = 0;
  std::from_chars(text.data(), text.data() + text.size(), number);
  if (std::to_string(number) == text) return arrow::MakeScalar(number);
  return arrow::MakeScalar(arrow::util::UriUnescape(text));
}

void add_leaves(const parquet::arrow::SchemaField& field, std::vector<int>& leaves) {
  if (field.is_leaf()) leaves.push_back(field.column_index);
  for (const auto& child : field.children) add_leaves(child, leaves);
}

template <typename Array, typename Statistics>
bool within_bounds(const arrow::Array& values, const parquet::Statistics& statistics) {
  const auto least = static_cast<const Statistics&>(statistics).min();
  const auto most = static_cast<const Statistics&>(statistics).max();
  const auto* numbers = static_cast<const Array&>(values).raw_values();
  // A difference below 0 shows in the top bit. Unlike comparing, this suits every CPU's vectors.
  const auto bits = [](std::int64_t number) { return static_cast<std::uint64_t>(number); };
  if ((bits(most) - bits(least)) >> 63 != 0) return true;
  std::uint64_t differences = 0;
  for (std::int64_t i = 0, size = values.length(); i < size; ++i)
    differences |= (bits(numbers[i]) - bits(least)) | (bits(most) - bits(numbers[i]));
  return differences >> 63 == 0;
}

}  // namespace

InputFile::InputFile(const std::string& path, Types types) {
  parquet::ReaderProperties properties(arrow::system_memory_pool());
  properties.enable_buffered_stream();  // Else a row group's whole column is read at once.
  properties.set_buffer_size(64 << 10);
  properties.set_page_checksum_verification(true);
  auto file =
      parquet::ParquetFileReader::Open(checked(arrow::io::ReadableFile::Open(path)), properties);
  const auto notes =
      std::const_pointer_cast<arrow::KeyValueMetadata>(file->metadata()->key_value_metadata());
  // There is no switch that makes libparquet pass over this note.
  if (types == Types::plain && notes && notes->Contains("ARROW:schema"))
    check(notes->Delete("ARROW:schema"));

  parquet::ArrowReaderProperties as_arrow(false);
  as_arrow.set_pre_buffer(false);
  as_arrow.set_arrow_extensions_enabled(types == Types::as_written);
  // Spark's times have microseconds, and it cannot read them back as nanoseconds.
  if (notes && notes->Contains("org.apache.spark.version"))
    as_arrow.set_coerce_int96_timestamp_unit(arrow::TimeUnit::MICRO);
  reader_ = checked(
      parquet::arrow::FileReader::Make(arrow::system_memory_pool(), std::move(file), as_arrow));
  check(reader_->GetSchema(&schema_));
  stored_columns_ = schema_->num_fields();
  add_partitions(path);

  std::int64_t in_groups = 0;
  const auto metadata = reader_->parquet_reader()->metadata();
  for (int group = 0; group < metadata->num_row_groups(); ++group)
    in_groups += metadata->RowGroup(group)->num_rows();
  if (in_groups != rows()) throw std::runtime_error("its row groups do not add up to its rows");
}

void InputFile::add_partitions(const std::string& path) {
  for (auto folder = std::filesystem::path(path).parent_path();; folder = folder.parent_path()) {
    const std::string name = folder.filename().string();
    const size_t equals = name.find('=');
    if (equals == std::string::npos || equals == 0) return;
    const std::string key = arrow::util::UriUnescape(name.substr(0, equals));
    if (!schema_->GetAllFieldIndices(key).empty()) continue;
    partitions_.insert(partitions_.begin(), partition_value(name.substr(equals + 1)));
    schema_ = checked(schema_->AddField(stored_columns_, arrow::field(key, partitions_[0]->type)));
  }
}

std::int64_t InputFile::rows() const { return reader_->parquet_reader()->metadata()->num_rows(); }

void InputFile::start(std::vector<int> columns, std::int64_t most_rows) {
  columns_ = std::move(columns);
  stored_.clear();
  for (int column = 0; column < stored_columns_; ++column) {
    if (std::ranges::count(columns_, column) > 0) stored_.push_back(column);
  }
  most_rows_ = most_rows;
  group_ = -1;
  rows_left_ = 0;
  batches_.reset();
}

void InputFile::start_group() {
  group_data_ = reader_->parquet_reader()->metadata()->RowGroup(group_);
  rows_left_ = group_data_->num_rows();
  std::vector<int> leaves;
  for (const int column : stored_)
    add_leaves(reader_->manifest().schema_fields[static_cast<size_t>(column)], leaves);
  std::int64_t row_bytes = 1;
  for (const int leaf : leaves) {
    const auto chunk = group_data_->ColumnChunk(leaf);
    // Text from a dictionary is far longer than the file shows.
    const std::int64_t least = chunk->type() == parquet::Type::BYTE_ARRAY ? 128 : 7;
    row_bytes +=
        std::max(least, chunk->total_uncompressed_size() / std::max<std::int64_t>(rows_left_, 1));
  }
  reader_->set_batch_size(std::clamp<std::int64_t>(kBatchBytes / row_bytes, 1, most_rows_));
  batches_.reset();
  batches_ = checked(reader_->GetRecordBatchReader({group_}, leaves));
}

// Most writers add no checksums, but they do note each column's least and greatest value.
void InputFile::check_bounds(int column, const arrow::Array& values) const {
  const bool wide = values.type_id() == arrow::Type::INT64;
  if ((!wide && values.type_id() != arrow::Type::INT32) || values.null_count() > 0) return;
  const auto chunk = group_data_->ColumnChunk(
      reader_->manifest().schema_fields[static_cast<size_t>(column)].column_index);
  const auto bounds = chunk->statistics();
  if (!bounds || !bounds->HasMinMax() ||
      chunk->type() != (wide ? parquet::Type::INT64 : parquet::Type::INT32))
    return;
  if (wide ? within_bounds<arrow::Int64Array, parquet::Int64Statistics>(values, *bounds)
           : within_bounds<arrow::Int32Array, parquet::Int32Statistics>(values, *bounds))
    return;
  throw std::runtime_error("row group " + std::to_string(group_) +
                           " has a value outside the bounds that the footer gives");
}

Batch InputFile::next() {
  Batch batch;
  while (!batches_ || !(batch = checked(batches_->Next()))) {
    if (rows_left_ != 0) {
      throw std::runtime_error("row group " + std::to_string(group_) +
                               " has another number of rows than the footer gives");
    }
    if (group_ + 1 == reader_->num_row_groups()) return nullptr;
    ++group_;
    start_group();
  }
  check(batch->Validate());
  rows_left_ -= batch->num_rows();
  arrow::ArrayVector arrays;
  arrow::FieldVector fields;
  for (const int column : columns_) {
    fields.push_back(schema_->field(column));
    if (column >= stored_columns_) {
      const auto& value = *partitions_[static_cast<size_t>(column - stored_columns_)];
      arrays.push_back(checked(arrow::MakeArrayFromScalar(value, batch->num_rows())));
      continue;
    }
    arrays.push_back(
        batch->column(static_cast<int>(std::ranges::find(stored_, column) - stored_.begin())));
    check_bounds(column, *arrays.back());
  }
  return arrow::RecordBatch::Make(arrow::schema(fields), batch->num_rows(), arrays);
}

}  // namespace slim::helper
