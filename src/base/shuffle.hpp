// A pseudorandom permutation that needs no memory.
#pragma once

#include "base/types.hpp"

namespace slim {

/// Where `index` lands when the numbers below `count` are shuffled. `key`, 64 random bits, picks
/// the shuffle, and every place is equally likely for every index.
inline u32 shuffled(u32 index, u32 count, u64 key) {
  // Each step permutes the numbers of `width` bits. Repeating until the number is below `count`
  // again (cycle walking) permutes those.
  const auto width = static_cast<unsigned>(std::bit_width(count - 1));
  const auto mask = static_cast<u32>((u64{1} << width) - 1);
  const unsigned half = width / 2 + 1;
  const auto low = static_cast<u32>(key);
  do {
    index = (index * (low | 1) + (low >> 19)) & mask;
    index ^= index >> half;
    index = (index * (low >> 7 | 1) + (low >> 26)) & mask;
    index ^= index >> half;
    index = (index * 0x9e3779b1U) & mask;
  } while (index >= count);
  const u64 turned = index + ((key >> 32) * count >> 32);
  return static_cast<u32>(turned < count ? turned : turned - count);
}

}  // namespace slim
