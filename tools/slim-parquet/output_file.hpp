// A Parquet file whose bytes go to the library, which publishes them as it does any output.
#pragma once

#include <parquet/arrow/writer.h>

namespace slim::helper {

class OutputFile {
 public:
  explicit OutputFile(const std::shared_ptr<arrow::Schema>& schema);

  [[nodiscard]] const std::shared_ptr<arrow::Schema>& schema() const { return schema_; }
  void write(const arrow::ArrayVector& columns, std::int64_t rows);
  void finish();

 private:
  std::shared_ptr<arrow::Schema> schema_;
  std::shared_ptr<arrow::io::OutputStream> stream_;
  std::unique_ptr<parquet::arrow::FileWriter> writer_;
  std::int64_t group_bytes_ = 0;
};

}  // namespace slim::helper
