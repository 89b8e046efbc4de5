#include "import/ids/edge_tape.hpp"

#include <algorithm>

namespace slim {

EdgeTape::EdgeTape(Context& context, u64 memory, bool weighted)
    : file_(context),
      edge_words_(weighted ? 2 : 1),
      words_(context, std::max(memory, kKiB) / 16 * 2, "setting edges aside") {}

void EdgeTape::flush() {
  if (used_ > 0) file_.append(words_.data(), used_ * sizeof(u64));
  written_ += std::exchange(used_, 0);
}

void EdgeTape::close(bool may_keep) {
  if (may_keep && written_ == 0 && used_ > 0) return;
  flush();
  words_ = {};
}

void EdgeTape::read(u64 begin, u64 end, EdgeBatch& batch) const {
  const size_t count = end - begin;
  Vec<u64> from_file(written_ > 0 ? count * edge_words_ : 0);
  if (written_ > 0)
    file_.read_at(begin * edge_words_ * sizeof(u64), from_file.data(),
                  from_file.size() * sizeof(u64));
  const u64* const words = written_ > 0 ? from_file.data() : words_.data() + begin * edge_words_;
  batch.clear();
  if (edge_words_ == 1) return batch.set_ends({words, count});
  for (size_t i = 0; i < count; ++i) {
    batch.ends.push_back(source_of(words[2 * i]));
    batch.ends.push_back(target_of(words[2 * i]));
    batch.weights.push_back(std::bit_cast<double>(words[2 * i + 1]));
  }
}

}  // namespace slim
