#pragma once

#include <exception>
#include <functional>
#include <memory>
#include <string_view>

#include "base/types.hpp"

struct archive;

namespace slim::formats {

/// Streams a zip file without compression or timestamps, so equal content gives equal bytes.
class ZipWriter {
 public:
  explicit ZipWriter(std::function<void(std::string_view)> put);
  ~ZipWriter();
  ZipWriter(const ZipWriter&) = delete;
  ZipWriter& operator=(const ZipWriter&) = delete;

  /// Starts the next member, which is to have `size` bytes.
  void begin(const char* name, u64 size);
  void write(std::string_view bytes);
  void finish();

 private:
  void check(bool done) const;

  std::function<void(std::string_view)> put_;
  std::exception_ptr failure_;
  std::unique_ptr<archive, int (*)(archive*)> handle_;
};

}  // namespace slim::formats
