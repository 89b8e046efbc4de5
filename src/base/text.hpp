// Numbers and sizes as people write and read them.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/types.hpp"

namespace slim {

/// The whole of `text` as a number, or nothing.
std::optional<u64> parse_count(std::string_view text);
std::optional<double> parse_real(std::string_view text);
/// "0.2" or "20%".
std::optional<double> parse_share(std::string_view text);
/// "512M", "1.5G", "64MiB" or plain bytes; units are powers of 1024.
std::optional<u64> parse_size(std::string_view text);

/// "1,049,866".
std::string format_count(u64 count);
/// A whole number in full, and any other with four significant digits.
std::string format_number(double value);
/// "2.06 MiB".
std::string format_bytes(u64 bytes);
/// 16 hexadecimal digits.
std::string format_hex(u64 value);

/// Users' text made safe for a message: quoted, shortened, control bytes escaped.
std::string quote(std::string_view text);

/// The text as one word of a shell command.
std::string shell_word(std::string_view text);

std::vector<std::string> split(std::string_view text, char separator);
std::string join(const std::vector<std::string>& parts, std::string_view separator);

}  // namespace slim
