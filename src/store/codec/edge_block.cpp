#include "store/codec/edge_block.hpp"

#include <algorithm>

#include "base/simd.hpp"

namespace slim {

void EdgeBlock::append(const EdgeBlock& other, size_t begin, size_t end) {
  const size_t before = size();
  slim::append(keys, other.keys.data() + begin, end - begin);
  if (!other.weights.empty()) slim::append(weights, other.weights.data() + begin, end - begin);
  if (!other.factors.empty()) {
    factors.resize(before, 1.0);
    slim::append(factors, other.factors.data() + begin, end - begin);
  } else if (!factors.empty()) {
    factors.resize(size(), 1.0);
  }
}

void EdgeBlock::remove(const u8* flags) {
  keys.resize(compact(keys.data(), flags, keys.size()));
  weights.resize(compact(weights.data(), flags, weights.size()));
  factors.resize(compact(factors.data(), flags, factors.size()));
  row_ends.clear();
}

}  // namespace slim
