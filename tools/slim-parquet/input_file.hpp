// One Parquet file, read a few pages at a time.
#pragma once

#include <arrow/record_batch.h>
#include <parquet/arrow/reader.h>

#include <optional>

namespace slim::helper {

using Batch = std::shared_ptr<arrow::RecordBatch>;

class InputFile {
 public:
  enum class Types {
    plain,       ///< As Parquet stores them: a dictionary column is one of its values.
    as_written,  ///< As the writer had them in Arrow, if it left word of that.
  };
  InputFile(const std::string& path, Types types);

  /// The file's columns, and then one for each folder above it that is named `key=value`, as Hive
  /// and Spark partition a table. Those hold text, or integers if they look like one.
  [[nodiscard]] const std::shared_ptr<arrow::Schema>& schema() const { return schema_; }
  [[nodiscard]] std::int64_t rows() const;

  /// Goes to the first row. Batches will have these columns, in this order.
  void start(std::vector<int> columns, std::int64_t most_rows);
  /// Null after the last row.
  Batch next();

 private:
  void add_partitions(const std::string& path);
  void start_group();
  void check_bounds(int column, const arrow::Array& values) const;

  std::unique_ptr<parquet::arrow::FileReader> reader_;
  std::shared_ptr<arrow::Schema> schema_;
  int stored_columns_ = 0;
  std::vector<std::shared_ptr<arrow::Scalar>> partitions_;

  std::vector<int> columns_;
  std::vector<int> stored_;  ///< Those of `columns_` that are in the file, ascending.
  std::int64_t most_rows_ = 0;
  int group_ = -1;
  std::unique_ptr<parquet::RowGroupMetaData> group_data_;
  std::int64_t rows_left_ = 0;  ///< In the group.
  std::unique_ptr<arrow::RecordBatchReader> batches_;
};

}  // namespace slim::helper
