// A 32-bit number is a token byte and 0 to 4 extra bytes, in two streams. The token has the
// number's magnitude and leading bits, which zstd's entropy coder models well; the extra bytes are
// close to noise. Unlike varints, several are coded at once with one byte shuffle.
#pragma once

#include "base/types.hpp"

namespace slim {

/// How far both calls may read or write beyond the four extra bytes that each number can have.
inline constexpr size_t kExtraPadding = 16;

/// Both return the number of extra bytes.
size_t to_tokens(std::span<const u32> values, u8* tokens, u8* extras);
size_t from_tokens(const u8* tokens, const u8* extras, std::span<u32> values);

}  // namespace slim
