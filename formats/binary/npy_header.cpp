#include "formats/binary/npy_header.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "formats/format.hpp"
#include "formats/text/fields.hpp"

namespace slim::formats {
namespace {

/// What follows the key in the header, a Python dictionary, without spaces and quotes.
std::string value_after(std::string dictionary, const std::string& key) {
  std::erase_if(dictionary, [](char c) { return c == ' ' || c == '\'' || c == '"'; });
  const size_t at = dictionary.find(key + ":");
  return at == std::string::npos ? "" : dictionary.substr(at + key.size() + 1);
}

}  // namespace

NpyArray read_npy_header(Input& input) {
  if (!input.peek(8).starts_with(kNumpyMagic))
    fail_offset(input, 0, "this is not a NumPy .npy file");
  input.consume(kNumpyMagic.size());
  const u32 version = input.take<u16>("the header") & 0xff;
  const u32 length = version == 1 ? input.take<u16>("the header") : input.take<u32>("the header");
  if (version == 0 || version > 3 || length > kSampleBytes)
    fail_offset(input, kNumpyMagic.size(), "the header is damaged, or of a version after 3");
  std::string text(length, ' ');
  input.read_exactly(text.data(), length, "the header");

  std::string shape = split(value_after(text, "shape"), ')')[0];
  std::erase_if(shape, [](char c) { return c == '(' || c == 'L'; });
  std::replace(shape.begin(), shape.end(), ',', ' ');
  return {split(split(value_after(text, "descr"), ',')[0], '}')[0], counts_of(shape),
          value_after(text, "fortran_order").starts_with("True")};
}

std::string npy_header(std::string_view type, const std::vector<u64>& shape) {
  std::string sizes;
  for (const u64 size : shape) sizes += fmt::format("{}{}", sizes.empty() ? "" : ", ", size);
  std::string text = fmt::format("{{'descr': '{}', 'fortran_order': False, 'shape': ({}{}), }}",
                                 type, sizes, shape.size() == 1 ? "," : "");
  text.resize(117, ' ');  // So that the data starts at a multiple of 64.
  const char length = static_cast<char>(text.size() + 1);
  return std::string(kNumpyMagic) + std::string{1, 0, length, 0} + text + '\n';
}

}  // namespace slim::formats
