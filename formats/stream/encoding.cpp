#include "formats/stream/encoding.hpp"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <functional>

#include "base/fail.hpp"
#include "base/text.hpp"

namespace slim::formats {
namespace {

using namespace std::string_view_literals;

class Converter {
 public:
  explicit Converter(const std::string& encoding) : handle_(iconv_open("UTF-8", encoding.c_str())) {
    if (reinterpret_cast<std::intptr_t>(handle_) == -1) {
      fail_usage("unknown encoding {}; 'iconv --list' shows the names", quote(encoding));
    }
  }
  ~Converter() { iconv_close(handle_); }
  Converter(const Converter&) = delete;
  Converter& operator=(const Converter&) = delete;

  /// Appends the complete characters at the front of `text` to `out`; returns the bytes consumed.
  size_t convert(std::string_view text, std::string& out) {
    const size_t held = out.size();
    out.resize(held + 4 * text.size());
    char* from = const_cast<char*>(text.data());
    char* to = out.data() + held;
    size_t from_left = text.size();
    size_t to_left = out.size() - held;
    iconv(handle_, &from, &from_left, &to, &to_left);
    out.resize(out.size() - to_left);
    return text.size() - from_left;
  }

 private:
  iconv_t handle_;
};

/// Rewrites an input, a piece at a time.
class Rewritten final : public Source {
 public:
  /// Consumes some of the input, which has not ended, and appends what that becomes.
  using Rewrite = std::function<void(Input&, std::string&)>;

  Rewritten(Input input, Rewrite rewrite)
      : input_(std::move(input)), rewrite_(std::move(rewrite)) {}

  size_t read(char* to, size_t size) override {
    // One byte stays behind, since it can tell what the next is to become.
    while (ready_.size() <= size && !input_.peek(1).empty()) rewrite_(input_, ready_);
    size = ready_.copy(to, size);
    ready_.erase(0, size);
    return size;
  }

 private:
  Input input_;
  Rewrite rewrite_;
  std::string ready_;
};

Input rewritten(Input input, Rewritten::Rewrite rewrite) {
  const Origin origin = input.origin();
  return {origin, std::make_unique<Rewritten>(std::move(input), std::move(rewrite))};
}

Input converted(Input input, const std::string& encoding) {
  const auto converter = std::make_shared<Converter>(encoding);
  return rewritten(std::move(input), [converter, encoding](Input& from, std::string& out) {
    const size_t used = converter->convert(from.peek(16).substr(0, 32 * kKiB), out);
    if (used == 0) {
      fail(
          "{}: the bytes at offset {} are not {} text; if the file is whole, name its encoding "
          "with --encoding",
          from.name(), from.offset(), encoding);
    }
    from.consume(used);
  });
}

bool is_control(char c) {
  return static_cast<u8>(c) < 0x20 && (c < '\t' || c > '\r') && c != '\x1a' && c != '\x1b';
}

/// Empty unless the text is in units of two or four bytes.
std::string wide_encoding(std::string_view head) {
  if (head.starts_with("\xff\xfe\0\0"sv)) return "UTF-32LE";
  if (head.starts_with("\0\0\xfe\xff"sv)) return "UTF-32BE";
  if (head.starts_with("\xff\xfe")) return "UTF-16LE";
  if (head.starts_with("\xfe\xff")) return "UTF-16BE";
  // Without a byte-order mark, UTF-16 is recognised by the zero byte beside each ASCII character.
  const size_t units = std::min<size_t>(head.size() / 2, 512);
  for (const size_t low : {size_t{0}, size_t{1}}) {
    size_t ascii = 0;
    bool controls = false;
    for (size_t i = 0; i < units; ++i) {
      if (head[2 * i + 1 - low] != 0) continue;
      ++ascii;
      controls |= is_control(head[2 * i + low]);
    }
    if (!controls && ascii >= 3 && 2 * ascii > units) return low == 0 ? "UTF-16LE" : "UTF-16BE";
  }
  return {};
}

}  // namespace

Input decode_text(Input input, const std::string& encoding) {
  const std::string from = encoding.empty() ? wide_encoding(input.peek(kKiB)) : encoding;
  if (!from.empty()) input = converted(std::move(input), from);
  while (input.peek(3).starts_with("\xef\xbb\xbf")) input.consume(3);
  return input;
}

size_t append_with_plain_spaces(std::string& out, std::string_view text, bool last) {
  constexpr std::array kSpaces{"\u00a0"sv, "\u2002"sv, "\u2003"sv, "\u2007"sv,
                               "\u2009"sv, "\u202f"sv, "\u3000"sv};
  size_t at = 0;
  while (at + (last ? 0 : 2) < text.size()) {
    const bool before_is_ascii = !out.empty() && static_cast<u8>(out.back()) < 0x80;
    // After ASCII, this byte can only be the no-break space of Windows-1252.
    size_t size = text[at] == '\xa0' && before_is_ascii ? 1 : 0;
    if (static_cast<u8>(text[at]) >= 0xc2) {
      for (const std::string_view space : kSpaces)
        size = text.substr(at).starts_with(space) ? space.size() : size;
    }
    out += size > 0 ? ' ' : text[at];
    at += std::max<size_t>(size, 1);
  }
  return at;
}

Input with_plain_spaces(Input input) {
  return rewritten(std::move(input), [](Input& from, std::string& out) {
    const std::string_view text = from.peek(16);
    from.consume(append_with_plain_spaces(out, text, text.size() < 16));
  });
}

void check_encoding(const std::string& encoding) { const Converter converter(encoding); }

bool looks_binary(std::string_view head) {
  if (!wide_encoding(head).empty()) return false;
  head = head.substr(0, 4 * kKiB);
  const auto controls = static_cast<size_t>(std::count_if(head.begin(), head.end(), is_control));
  return controls > 1 && controls > head.size() / 32;
}

bool append_utf8(std::string& out, u32 code) {
  if (code == 0 || code > 0x10ffff || (code >= 0xd800 && code < 0xe000)) return false;
  const int more = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  out += static_cast<char>(more == 0 ? code : 0xff80U >> more | code >> (6 * more));
  for (int i = more - 1; i >= 0; --i) out += static_cast<char>(0x80 | (code >> (6 * i) & 0x3f));
  return true;
}

bool is_utf8(std::string_view text) {
  for (size_t i = 0; i < text.size();) {
    const auto lead = static_cast<u8>(text[i++]);
    if (lead < 0x80) continue;
    if (lead < 0xc2 || lead > 0xf4) return false;
    for (int more = std::countl_one(lead) - 1; more > 0; --more) {
      if (i == text.size() || (text[i++] & 0xc0) != 0x80) return false;
    }
  }
  return true;
}

std::string from_windows_1252(std::string_view text) {
  static const auto table = [] {
    std::array<std::string, 256> characters;
    Converter windows("CP1252");
    Converter latin("ISO-8859-1");  // For the five bytes that Windows leaves unassigned.
    for (size_t code = 0; code < characters.size(); ++code) {
      const std::string byte(1, static_cast<char>(code));
      if (windows.convert(byte, characters[code]) == 0) latin.convert(byte, characters[code]);
    }
    return characters;
  }();
  std::string out;
  for (const char c : text) out += table[static_cast<u8>(c)];
  return out;
}

}  // namespace slim::formats
