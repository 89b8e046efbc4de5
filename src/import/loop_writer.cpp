#include "import/loop_writer.hpp"

#include "cluster/messages.hpp"

namespace slim {

LoopWriter::LoopWriter(StoreWriter& store)
    : context_(store.context()),
      weighted_(store.manifest().weights != WeightKind::none),
      writer_(store, kLoopTable) {
  if (!is_leader(context_)) set_aside_.emplace(context_, 64 * kKiB);
}

void LoopWriter::append(const EdgeBlock& loops) {
  if (!set_aside_) return writer_.append(loops);
  for (size_t i = 0; i < loops.size(); ++i) {
    set_aside_->put(loops.keys[i]);
    if (weighted_) set_aside_->put(loops.weights[i]);
  }
}

void LoopWriter::finish() {
  if (set_aside_) set_aside_->rewind();
  for (unsigned from = 1; from < rank_count(context_);) {
    const bool my_turn = set_aside_ && from == rank_of(context_);
    EdgeBlock loops;
    while (my_turn && !set_aside_->at_end() && loops.size() < kMaxBlockItems) {
      loops.keys.push_back(set_aside_->get<u64>());
      if (weighted_) loops.weights.push_back(set_aside_->get<double>());
    }
    if (max_across(context_, loops.size()) == 0) {
      ++from;
      continue;
    }
    const auto hand_over = [&]<typename T>(Vec<T>& items) {
      std::vector<std::string_view> outgoing(rank_count(context_));
      outgoing[0] = bytes_of(std::span(items));
      const auto arrived = items_of<T>(exchange_across(context_, outgoing)[from]);
      items.assign(arrived.begin(), arrived.end());
    };
    hand_over(loops.keys);
    hand_over(loops.weights);
    if (is_leader(context_)) writer_.append(loops);
  }
  writer_.finish();
}

}  // namespace slim
