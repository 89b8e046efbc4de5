#pragma once

#include <vector>

#include "formats/stream/input.hpp"

namespace slim::formats {

inline constexpr std::string_view kNumpyMagic = "\x93NUMPY";

/// What the header of a NumPy .npy file says of its array.
struct NpyArray {
  std::string type;  ///< Such as "<i8".
  std::vector<u64> shape;
  bool fortran_order = false;
};

/// Leaves `input` at the first element.
NpyArray read_npy_header(Input& input);

std::string npy_header(std::string_view type, const std::vector<u64>& shape);

}  // namespace slim::formats
