#include "formats/stream/zip_writer.hpp"

#include <archive.h>
#include <archive_entry.h>

#include "base/fail.hpp"

namespace slim::formats {

ZipWriter::ZipWriter(std::function<void(std::string_view)> put)
    : put_(std::move(put)), handle_(archive_write_new(), archive_write_free) {
  const auto pass_on = [](archive* /*handle*/, void* self, const void* bytes, size_t size) {
    auto& writer = *static_cast<ZipWriter*>(self);
    try {
      if (writer.put_) writer.put_({static_cast<const char*>(bytes), size});
    } catch (...) {
      writer.failure_ = std::current_exception();
      writer.put_ = nullptr;
    }
    return static_cast<la_ssize_t>(size);
  };
  archive_write_set_format_zip(handle_.get());
  archive_write_zip_set_compression_store(handle_.get());
  archive_write_set_bytes_in_last_block(handle_.get(), 1);
  check(archive_write_open(handle_.get(), this, nullptr, pass_on, nullptr) == ARCHIVE_OK);
}

// Freeing the handle ends the archive, which must not make an unfinished one look whole.
ZipWriter::~ZipWriter() { put_ = nullptr; }

void ZipWriter::begin(const char* name, u64 size) {
  const std::unique_ptr<archive_entry, decltype(&archive_entry_free)> entry(archive_entry_new(),
                                                                            archive_entry_free);
  archive_entry_set_pathname(entry.get(), name);
  archive_entry_set_mode(entry.get(), AE_IFREG | 0644);
  archive_entry_set_size(entry.get(), static_cast<la_int64_t>(size));
  check(archive_write_header(handle_.get(), entry.get()) == ARCHIVE_OK);
}

void ZipWriter::write(std::string_view bytes) {
  if (bytes.empty()) return;
  check(archive_write_data(handle_.get(), bytes.data(), bytes.size()) == std::ssize(bytes));
}

void ZipWriter::finish() { check(archive_write_close(handle_.get()) == ARCHIVE_OK); }

void ZipWriter::check(bool done) const {
  if (failure_) std::rethrow_exception(failure_);
  if (done) return;
  const char* cause = archive_error_string(handle_.get());
  fail("cannot make a zip file: {}", cause != nullptr ? cause : "a member has the wrong size");
}

}  // namespace slim::formats
