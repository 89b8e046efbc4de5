// Graphs from and to Apache Arrow's C stream interface, which pyarrow, DuckDB, Polars and many
// others speak. It is three plain structures, and needs no library.
#pragma once

#include <cstdint>
#include <memory>

#include "slim/batches.hpp"

// Arrow's specification fixes these layouts and their guards, so that any header may declare them.
extern "C" {

#ifndef ARROW_C_DATA_INTERFACE
#define ARROW_C_DATA_INTERFACE

#define ARROW_FLAG_DICTIONARY_ORDERED 1
#define ARROW_FLAG_NULLABLE 2
#define ARROW_FLAG_MAP_KEYS_SORTED 4

struct ArrowSchema {
  const char* format;
  const char* name;
  const char* metadata;
  std::int64_t flags;
  std::int64_t n_children;
  ArrowSchema** children;
  ArrowSchema* dictionary;
  void (*release)(ArrowSchema*);
  void* private_data;
};

struct ArrowArray {
  std::int64_t length;
  std::int64_t null_count;
  std::int64_t offset;
  std::int64_t n_buffers;
  std::int64_t n_children;
  const void** buffers;
  ArrowArray** children;
  ArrowArray* dictionary;
  void (*release)(ArrowArray*);
  void* private_data;
};

#endif

#ifndef ARROW_C_STREAM_INTERFACE
#define ARROW_C_STREAM_INTERFACE

struct ArrowArrayStream {
  int (*get_schema)(ArrowArrayStream*, ArrowSchema*);
  int (*get_next)(ArrowArrayStream*, ArrowArray*);
  const char* (*get_last_error)(ArrowArrayStream*);
  void (*release)(ArrowArrayStream*);
  void* private_data;
};

#endif
}

namespace slim {

/// Builds a temporary store from a stream of record batches with a row for each edge, and releases
/// the stream, even on failure. Columns are chosen as in an edge list with a header. The stream is
/// called from any thread, but never from two at once, and its batches are not part of the budget.
Store load_arrow(Context& context, ArrowArrayStream* stream, const ImportOptions& options = {},
                 ImportReport* report = nullptr);

/// Makes `stream` give the graph's edges as `EdgeReader` does, in the columns `source` and `target`
/// and, where there are any, `weight` and `factor`. Ids are `int64`, `uint64` if they must be, or
/// `utf8`. The stream keeps the context and the graph alive until it is released.
void export_arrow(std::shared_ptr<Context> context, const Store& graph, ArrowArrayStream* stream,
                  const ReadOptions& options = {});

}  // namespace slim
