// From the files that a user names to a `GraphSink`.
#pragma once

#include "import/graph_sink.hpp"

namespace slim::formats {

struct RowTap;

/// One of `count` parts of the input, for processes that read it in parallel.
struct Share {
  u64 index = 0;
  u64 count = 1;
};

/// Reads files, archives, folders of part files and "-", in any format, into `sink`.
///
/// Together the shares make the same calls on the sink as reading the whole input would. One
/// uncompressed edge list is split by bytes and several files are partitioned among the shares. Any
/// other input is read by share 0, and the others then make no call at all, not even `begin`.
void read_graph(Context& context, const std::vector<fs::path>& inputs, const ImportOptions& options,
                GraphSink& sink, ImportReport& report, Share share = {});

/// Reads the input, calls `between`, and reads it again, each time in order and with `tap` filled
/// in. Pipes are copied to scratch space for this.
void read_rows_twice(Context& context, const std::vector<fs::path>& inputs,
                     const ImportOptions& options, GraphSink& sink, ImportReport& report,
                     RowTap& tap, const std::function<void()>& between);

}  // namespace slim::formats
