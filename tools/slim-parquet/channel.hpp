// The helper's side of the talk with the library, and Arrow's errors as exceptions.
#pragma once

#include <arrow/memory_pool.h>
#include <arrow/result.h>
#include <unistd.h>

#include "formats/parquet/protocol.hpp"

namespace slim::helper {

inline void reply(const Outgoing& message) {
  message.send(STDIN_FILENO, [] {});
}

inline void check(const arrow::Status& status) {
  if (!status.ok()) throw std::runtime_error(status.ToString());
}

template <typename T>
T checked(arrow::Result<T> result) {
  check(result.status());
  return std::move(result).ValueUnsafe();
}

/// A failure whose text is the whole story. Any other is put down to the file being read.
struct Refusal : std::runtime_error {
  using std::runtime_error::runtime_error;
};

}  // namespace slim::helper
