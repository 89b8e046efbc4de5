#include "base/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <cmath>

namespace slim {
namespace {

template <typename T>
std::optional<T> parse_whole(std::string_view text) {
  T value{};
  const char* end = text.data() + text.size();
  const auto result = std::from_chars(text.data(), end, value);
  if (result.ec != std::errc{} || result.ptr != end) return std::nullopt;
  return value;
}

}  // namespace

std::optional<u64> parse_count(std::string_view text) { return parse_whole<u64>(text); }

std::optional<double> parse_real(std::string_view text) {
  const auto value = parse_whole<double>(text);
  return value && std::isfinite(*value) ? value : std::nullopt;
}

std::optional<double> parse_share(std::string_view text) {
  if (!text.ends_with('%')) return parse_real(text);
  // Shifting the exponent makes "7%" the very double that "0.07" is.
  return parse_real(std::string(text.substr(0, text.size() - 1)) + "e-2");
}

std::optional<u64> parse_size(std::string_view text) {
  std::string upper(text);
  for (char& c : upper) c = static_cast<char>(std::toupper(static_cast<unsigned char>(c)));
  if (upper.ends_with('B')) upper.resize(upper.size() - (upper.ends_with("IB") ? 2 : 1));
  if (upper.empty()) return std::nullopt;
  int shift = 0;
  if (const size_t unit = std::string_view("KMGT").find(upper.back()); unit != std::string::npos) {
    shift = 10 * static_cast<int>(unit + 1);
    upper.pop_back();
  }
  const auto number = parse_real(upper);
  if (!number || *number < 0 || std::ldexp(*number, shift) > 0x1p62) return std::nullopt;
  return static_cast<u64>(std::ldexp(*number, shift));
}

std::string format_count(u64 count) {
  std::string text = std::to_string(count);
  for (size_t at = text.size(); at > 3; at -= 3) text.insert(at - 3, ",");
  return text;
}

std::string format_number(double value) {
  const double size = std::abs(value);
  if (size < 0x1p53 && (size >= 1000 || value == std::floor(value))) {
    return (value < 0 ? "-" : "") + format_count(static_cast<u64>(std::llround(size)));
  }
  return fmt::format("{:#.4g}", value);
}

std::string format_bytes(u64 bytes) {
  if (bytes < kKiB) return fmt::format("{} B", bytes);
  constexpr std::array kUnits{"KiB", "MiB", "GiB", "TiB", "PiB"};
  double value = static_cast<double>(bytes) / 1024;
  size_t unit = 0;
  for (; value >= 1024 && unit + 1 < kUnits.size(); ++unit) value /= 1024;
  return fmt::format("{:.{}f} {}", value, value < 10 ? 2 : 1, kUnits[unit]);
}

std::string format_hex(u64 value) { return fmt::format("{:016x}", value); }

std::string quote(std::string_view text) {
  constexpr size_t kShown = 60;
  std::string out = "'";
  for (const char c : text.substr(0, kShown)) {
    const auto byte = static_cast<unsigned char>(c);
    out += byte < 0x20 || byte == 0x7f ? fmt::format("\\x{:02x}", byte) : std::string(1, c);
  }
  return out + (text.size() > kShown ? "...'" : "'");
}

std::string shell_word(std::string_view text) {
  const auto is_plain = [](unsigned char c) {
    return std::isalnum(c) != 0 ||
           std::string_view("%+,-./:=@_").find(char(c)) != std::string::npos;
  };
  if (!text.empty() && std::all_of(text.begin(), text.end(), is_plain)) return std::string(text);
  return "'" + join(split(text, '\''), "'\\''") + "'";
}

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> parts(1);
  for (const char c : text) {
    if (c == separator) {
      parts.emplace_back();
    } else {
      parts.back() += c;
    }
  }
  return parts;
}

std::string join(const std::vector<std::string>& parts, std::string_view separator) {
  std::string text;
  for (size_t i = 0; i < parts.size(); ++i) text.append(i == 0 ? "" : separator).append(parts[i]);
  return text;
}

}  // namespace slim
