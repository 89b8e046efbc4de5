// Vector code, chosen for the CPU at run time by Highway. Every path gives the same result.
#pragma once

#include "base/types.hpp"

namespace slim {

/// Moves the values whose flag is zero to the front and returns how many there are.
size_t compact(u64* values, const u8* flags, size_t count);
size_t compact(double* values, const u8* flags, size_t count);

/// The sum of `Random::mix` over the values, modulo 2^64.
u64 sum_of_mixes(const u64* values, size_t count);

/// Replaces both halves of each key by the number of bits set below that position in `bits`.
/// `counts[w]` is the number of bits set in the words before w.
void number_keys(u64* keys, size_t count, const u64* bits, const u32* counts);

/// False on the portable path.
bool has_vectors();

/// The instruction sets that this CPU offers, the portable one among them, and a way to restrict
/// all vector code, the sorter's too, to one of them. 0 lifts the restriction. For tests.
std::vector<i64> simd_targets();
void restrict_simd(i64 target);

}  // namespace slim
