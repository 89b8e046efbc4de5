#include "cluster/messages.hpp"

#include <algorithm>
#include <queue>

#include "cluster/rank_group.hpp"

namespace slim {
namespace {

/// The strings of one rank that have arrived and are not yet merged, each after its 16-bit length.
struct Arrivals {
  std::string bytes;
  size_t at = 0;
  bool complete = false;

  [[nodiscard]] bool empty() const { return at == bytes.size(); }
  [[nodiscard]] std::string_view front() const {
    return {&bytes[at + sizeof(u16)], load<u16>(&bytes[at])};
  }
};

}  // namespace

size_t message_bytes(const Context& context) {
  return std::max<u64>(RankGroup::kBufferBytes / 8 / rank_count(context), kKiB);
}

void merge_across(Context& context, const std::function<std::optional<std::string_view>()>& next,
                  const std::function<void(std::string_view, bool mine)>& visit) {
  if (rank_count(context) == 1) {
    while (const auto item = next()) visit(*item, true);
    return;
  }
  const unsigned me = rank_of(context);
  std::vector<Arrivals> ranks(rank_count(context));
  const auto later = [&](size_t a, size_t b) {
    return std::pair(ranks[a].front(), a) > std::pair(ranks[b].front(), b);
  };
  for (bool starved = true; starved;) {
    // Each rank sends its next strings, enough to refill the others' buffer for it. The last byte
    // of the message says whether it has sent all that it has.
    std::string message;
    bool complete = ranks[me].complete;
    const size_t held = ranks[me].bytes.size() - ranks[me].at;
    while (!complete && held + message.size() < message_bytes(context)) {
      const auto item = next();
      complete = !item;
      if (!item) break;
      const auto size = static_cast<u16>(item->size());
      message.append(bytes_of(std::span(&size, 1))).append(*item);
    }
    const auto messages = gather_across(context, message + (complete ? 'y' : 'n'));

    std::priority_queue<size_t, std::vector<size_t>, decltype(later)> heads(later);
    for (size_t rank = 0; rank < ranks.size(); ++rank) {
      Arrivals& from = ranks[rank];
      from.bytes.erase(0, std::exchange(from.at, 0));
      from.bytes.append(messages[rank], 0, messages[rank].size() - 1);
      from.complete = messages[rank].back() == 'y';
      if (!from.empty()) heads.push(rank);
    }
    for (starved = false; !starved && !heads.empty();) {
      const size_t rank = heads.top();
      heads.pop();
      Arrivals& from = ranks[rank];
      visit(from.front(), rank == me);
      from.at += sizeof(u16) + from.front().size();
      if (!from.empty()) heads.push(rank);
      starved = from.empty() && !from.complete;
    }
  }
}

}  // namespace slim
