// Input streams. A file, a decompressor, an archive's member and a change of encoding are all a
// `Source`, and stack on one another through `Input`.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "system/file.hpp"

namespace slim::formats {

class Source {
 public:
  virtual ~Source() = default;
  /// Returns less than `size` only at the end.
  virtual size_t read(char* to, size_t size) = 0;
};

/// A file, or a member of an archive.
struct Origin {
  fs::path path;
  std::string member{};
  std::string shown_as{};  ///< What messages call the file, if not its path.

  [[nodiscard]] std::string name() const;
  /// The same place, with `extension` in place of its own and of any compression suffix.
  [[nodiscard]] Origin beside(std::string_view extension) const;
  [[nodiscard]] std::string extension() const;
};

std::string lower_case(std::string_view text);
/// "a.el" for "a.el.gz".
fs::path without_compression(const fs::path& path);
/// ".el" for "a.EL.gz".
std::string extension_of(const fs::path& path);

/// A buffered source with lookahead.
class Input {
 public:
  /// `size` is given only when the bytes are those of a regular file, undecoded.
  Input(Origin origin, std::unique_ptr<Source> source, std::optional<u64> size = {})
      : origin_(std::move(origin)), source_(std::move(source)), size_(size) {}

  [[nodiscard]] const Origin& origin() const { return origin_; }
  [[nodiscard]] std::string name() const { return origin_.name(); }
  [[nodiscard]] std::optional<u64> plain_size() const { return size_; }
  /// The bytes consumed so far.
  [[nodiscard]] u64 offset() const { return offset_; }

  /// The next bytes: `least` or more unless the input ends first. Valid until the next call.
  std::string_view peek(size_t least) {
    if (buffer_.size() - at_ < least) fill(least);
    return {buffer_.data() + at_, buffer_.size() - at_};
  }
  /// Skips bytes that `peek` has shown.
  void consume(size_t size) {
    at_ += size;
    offset_ += size;
  }
  /// Returns less than `size` only at the end.
  size_t read(char* to, size_t size);
  /// Fails if the input ends inside `what`.
  void read_exactly(void* to, size_t size, std::string_view what);
  /// The next bytes as a value; fails if the input ends inside `what`.
  template <typename T>
  T take(std::string_view what) {
    const std::string_view bytes = peek(sizeof(T));
    if (bytes.size() < sizeof(T)) fail_cut(offset_ + bytes.size(), what);
    consume(sizeof(T));
    return load<T>(bytes.data());
  }
  /// Reads what is left, so that the checksums at the end of a compressed file are verified.
  void drain();
  /// Says that the input ends at the offset `end`, inside `what`.
  [[noreturn]] void fail_cut(u64 end, std::string_view what) const;

  u64 line = 1;  ///< Of the next byte; the text readers keep it up to date.

 private:
  void fill(size_t least);

  Origin origin_;
  std::unique_ptr<Source> source_;
  std::optional<u64> size_;
  Vec<char> buffer_;
  size_t at_ = 0;
  u64 offset_ = 0;
  bool ended_ = false;
};

/// These throw "FILE:LINE: cause" and "FILE: offset OFFSET: cause".
[[noreturn]] void fail_line(const Input& input, u64 line, std::string_view cause);
[[noreturn]] void fail_offset(const Input& input, u64 offset, std::string_view cause);

}  // namespace slim::formats
