// Output streams: buffered, compressed if the name says so, and published atomically.
#pragma once

#include "formats/stream/compression.hpp"
#include "system/memory.hpp"
#include "system/output.hpp"

namespace slim::formats {

class OutputStream {
 public:
  /// "-" is standard output. A `dry` stream touches no file, and only counts its bytes.
  OutputStream(Context& context, const fs::path& path, bool overwrite, bool dry = false);

  void write(std::string_view bytes) {
    if (held_.size() + bytes.size() > kHeldBytes) return write_through(bytes);
    held_.append(bytes);
  }
  /// Writes the value's bytes as they are in memory.
  template <typename T>
  void put(T value) {
    write({reinterpret_cast<const char*>(&value), sizeof value});
  }
  void put_number(u64 number);
  void put_weight(double weight);

  /// Writes the last bytes. Nothing appears at the path before `commit`.
  void close();
  void commit();
  /// What has gone out so far, after compression.
  [[nodiscard]] u64 size() const { return size_; }

 private:
  static constexpr size_t kHeldBytes = 32 * kKiB;

  void write_through(std::string_view bytes);
  void to_file(std::string_view bytes);

  std::shared_ptr<Output> output_;
  File file_;
  Reservation memory_;
  std::unique_ptr<Compressor> compressor_;
  std::string held_;
  u64 unsynced_ = 0;
  u64 size_ = 0;
  bool dry_;
};

}  // namespace slim::formats
