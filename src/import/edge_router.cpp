#include "import/edge_router.hpp"

#include "cluster/messages.hpp"
#include "store/tables/edge_writer.hpp"

namespace slim {

EdgeRouter::EdgeRouter(Context& context, EdgeSorter& sorter, u64 vertices, bool directed,
                       bool weighted)
    : context_(context),
      sorter_(sorter),
      width_(shard_width(context, vertices)),
      directed_(directed),
      weighted_(weighted),
      outgoing_(rank_count(context)) {}

void EdgeRouter::add(std::span<const u64> ends, std::span<const double> weights) {
  if (outgoing_.size() == 1) return sorter_.add(ends, weights);
  const size_t full = message_bytes(context_) / sizeof(u64);
  const auto ranks = static_cast<u32>(outgoing_.size());
  std::unique_lock lock(mutex_);
  for (size_t edge = 0; edge < ends.size() / 2; ++edge) {
    const auto u = static_cast<u32>(ends[2 * edge]);
    const auto v = static_cast<u32>(ends[2 * edge + 1]);
    const u64 key = directed_ ? edge_key(u, v) : pair_key(u, v);
    Vec<u64>& message = outgoing_[u == v ? 0 : source_of(key) / static_cast<u32>(width_) % ranks];
    message.push_back(key);
    if (weighted_) message.push_back(std::bit_cast<u64>(weights[edge]));
    if (message.size() >= full) send(lock, false);
  }
}

bool EdgeRouter::send(std::unique_lock<std::mutex>& lock, bool finished) {
  std::vector<std::string_view> messages;
  for (Vec<u64>& message : outgoing_) {
    message.push_back(finished ? 1 : 0);
    messages.push_back(bytes_of(std::span(message)));
  }
  const auto incoming = exchange_across(context_, messages);
  for (Vec<u64>& message : outgoing_) message.clear();

  lock.unlock();
  bool all_finished = true;
  Vec<u64> ends;
  Vec<double> weights;
  for (const std::string& message : incoming) {
    const size_t flag = message.size() - sizeof(u64);
    all_finished &= load<u64>(&message[flag]) != 0;
    const size_t stride = weighted_ ? 2 * sizeof(u64) : sizeof(u64);
    ends.resize(2 * flag / stride);
    weights.resize(weighted_ ? flag / stride : 0);
    for (size_t edge = 0; edge < flag / stride; ++edge) {
      const auto key = load<u64>(&message[edge * stride]);
      ends[2 * edge] = source_of(key);
      ends[2 * edge + 1] = target_of(key);
      if (weighted_) weights[edge] = load<double>(&message[edge * stride + sizeof key]);
    }
    sorter_.add(ends, weights);
  }
  lock.lock();
  return all_finished;
}

void EdgeRouter::finish() {
  std::unique_lock lock(mutex_);
  while (!send(lock, true)) {
  }
  sorter_.finish();
}

}  // namespace slim
