// The user's own rows, less those whose edges a compression has removed.
#pragma once

#include "base/types.hpp"
#include "slim/io.hpp"
#include "system/file.hpp"

namespace slim::formats {

/// What the column with the schemes' factors is called.
inline constexpr std::string_view kFactorColumn = "slim_factor";

/// One of the two outputs may be empty.
struct FilterOutputs {
  fs::path rows;  ///< Those that stay, in the input's own format.
  fs::path mask;  ///< A NumPy array with a boolean for each row.
  bool overwrite = false;
};

struct FilterReport {
  u64 rows_read = 0;
  u64 rows_kept = 0;
  u64 bad_lines_skipped = 0;
};

FilterReport filter_rows(Context& context, const std::vector<fs::path>& inputs,
                         ImportOptions options, const Store& small, const FilterOutputs& outputs);

}  // namespace slim::formats
