// The helper program, slim-parquet, as a child process. Arrow's libraries take some 40 MiB merely
// by being loaded, which jobs without Parquet must not pay.
#pragma once

#include <sys/types.h>

#include "formats/parquet/protocol.hpp"
#include "formats/table/table.hpp"
#include "system/file.hpp"
#include "system/memory.hpp"

namespace slim::formats {

/// Throws the error that says how to get the helper, unless it is there.
void require_parquet_helper(std::string_view file);

class ParquetHelper {
 public:
  /// Gives the helper `1 / parts` of the available memory, or its minimum. Messages name `file`.
  ParquetHelper(Context& context, std::string file, u64 parts);
  ~ParquetHelper();
  ParquetHelper(const ParquetHelper&) = delete;

  /// Describes a regular file, which messages call `name`. The table can be read until the next
  /// call, and for as long as the helper lives.
  typed::Table open(const fs::path& path, const std::string& name);
  /// Of the file that was opened last.
  [[nodiscard]] u64 rows() const { return rows_; }

  /// Sends the request that starts an output, whose bytes go to `write`.
  void start_output(const helper::Outgoing& request, std::function<void(std::string_view)> write);
  void send(const helper::Outgoing& message);
  /// Returns once `write` has had the last byte.
  void finish_output();

 private:
  /// Handles `failure` and `bytes` messages itself.
  helper::Incoming receive();
  bool next_batch(typed::TableBatch& batch);
  /// Polls the socket for `events`, and returns those that occurred.
  int wait_for(int events);
  [[noreturn]] void fail_ended();

  Context& context_;
  std::string file_;
  fs::path program_;
  u64 allowance_ = 0;
  Reservation memory_;
  std::function<void(std::string_view)> write_;
  u64 rows_ = 0;
  int socket_ = -1;
  pid_t process_ = -1;
};

}  // namespace slim::formats
