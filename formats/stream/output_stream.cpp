#include "formats/stream/output_stream.hpp"

#include <array>

#include "formats/stream/digits.hpp"

namespace slim::formats {

OutputStream::OutputStream(Context& context, const fs::path& path, bool overwrite, bool dry)
    : output_(dry || path == "-" ? nullptr : open_output(context, path, overwrite)),
      file_(dry       ? File()
            : output_ ? output_->create_file()
                      : File::standard_output()),
      memory_(context, compressor_bytes(compression_by_name(path)), "compressing the output"),
      compressor_(make_compressor(compression_by_name(path),
                                  [this](std::string_view bytes) { to_file(bytes); })),
      dry_(dry) {}

void OutputStream::put_number(u64 number) {
  std::array<char, kNumberRoom> text;
  write({text.data(), write_number(text.data(), number)});
}

void OutputStream::put_weight(double weight) {
  std::array<char, kNumberRoom> text;
  write({text.data(), write_weight(text.data(), weight)});
}

void OutputStream::write_through(std::string_view bytes) {
  for (const std::string_view part : {std::string_view(held_), bytes}) {
    if (part.empty()) continue;
    if (compressor_) {
      compressor_->write(part);
    } else {
      to_file(part);
    }
  }
  held_.clear();
}

void OutputStream::to_file(std::string_view bytes) {
  size_ += bytes.size();
  if (dry_) return;
  file_.write(bytes.data(), bytes.size());
  unsynced_ += bytes.size();
  if (!output_ || unsynced_ < 8 * kMiB) return;
  file_.start_sync();
  unsynced_ = 0;
}

void OutputStream::close() {
  write_through({});
  if (compressor_) compressor_->finish();
  compressor_.reset();
  memory_ = {};
  file_.close();
}

void OutputStream::commit() {
  if (output_) output_->commit();
}

}  // namespace slim::formats
