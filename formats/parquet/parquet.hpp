// Apache Parquet, through the helper program.
#pragma once

#include <array>

#include "formats/format.hpp"
#include "formats/parquet/helper.hpp"
#include "jobs/filter/filter.hpp"
#include "slim/batches.hpp"
#include "store/publish/temporary_folder.hpp"

namespace slim::formats {

/// The magic number, and the first byte of a page's header or, without rows, of the footer.
inline constexpr std::string_view kParquetStart = "PAR1\x15";
inline constexpr std::array<std::string_view, 3> kParquetExtensions{".parquet", ".pq", ".parq"};

/// The files under a folder, sorted, if all of them are Parquet; else none.
std::vector<fs::path> parquet_parts(const fs::path& folder);
/// The files that the inputs are or hold, if all are uncompressed Parquet files; else none.
/// `format` is what the user has called them, if anything.
std::vector<fs::path> parquet_files(const std::vector<fs::path>& inputs, std::string_view format);

/// What the Parquet files of one graph share: the helper, which is slow to start, and the choice of
/// columns, which the first file with rows makes for all.
class ParquetParts {
 public:
  /// `parts` is as for `ParquetHelper`.
  ParquetParts(Context& context, ImportOptions options, const std::string& name, u64 parts)
      : helper(context, name, parts), context_(context), options_(std::move(options)) {}

  /// A path to the input's bytes. Parquet is read from its end, so a pipe, a compressed file or an
  /// archive's member is first copied to scratch space.
  fs::path seekable(Input& input);
  typed::EdgeColumns choose_columns(const typed::Table& table);

  ParquetHelper helper;

 private:
  Context& context_;
  ImportOptions options_;
  std::optional<typed::EdgeColumns> first_;
  std::optional<TemporaryFolder> copies_;
  u64 copy_count_ = 0;
};

void read_parquet(Reading& reading, Input& input);
/// Looks at the footer of one of several parts, before any is read.
void survey_parquet(Reading& reading, Input& input);

/// The table that an export to Parquet writes, whoever encodes it.
class ParquetExport {
 public:
  explicit ParquetExport(Writing& writing);

  /// Passes the edges to `write`, in order.
  void stream(const std::function<void(Edges&)>& write);

  const char* id_format;  ///< Arrow's.
  typed::TableNotes notes;

 private:
  Writing& writing_;
};

/// `filter_rows` for what `parquet_files` has found.
FilterReport filter_parquet(Context& context, const std::vector<fs::path>& files,
                            ImportOptions options, const Store& small,
                            const FilterOutputs& outputs);

}  // namespace slim::formats
