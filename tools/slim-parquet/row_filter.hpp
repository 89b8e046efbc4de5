// The rows of some Parquet files that the library says stay, with every column, as one file.
#pragma once

#include "slim-parquet/input_file.hpp"
#include "slim-parquet/output_file.hpp"

namespace slim::helper {

class RowFilter {
 public:
  /// The output has each column that any of the files has, and then `added`, unless that is empty.
  RowFilter(std::vector<std::string> paths, const std::string& added);

  /// `stays` has a byte for each of the next rows, and `values` a double for the added column.
  void take(std::string_view stays, std::string_view values);
  void finish();

 private:
  /// Makes `rest_` some rows. False after the last row of the last file.
  bool fetch();

  std::vector<std::string> paths_;
  bool adds_;
  OutputFile output_;
  size_t opened_ = 0;
  std::optional<InputFile> input_;
  Batch rest_;
};

}  // namespace slim::helper
