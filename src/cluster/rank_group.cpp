#include "cluster/rank_group.hpp"

#include <algorithm>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "system/file.hpp"
#include "system/runtime.hpp"

namespace slim {
namespace {

/// The header of each message. A failed rank's status is `kFailed` plus the kind of its error, and
/// its message is the error's text.
struct Envelope {
  u64 status;
  u64 size;
};
enum Status : u64 { kWorking, kLeaving, kFailed };

Sharers find_sharers(RankGroup& ranks) {
  const std::string machine = machine_id();
  const auto machines = ranks.exchange(std::vector<std::string_view>(ranks.size(), machine));
  const std::string resources = join(resources_in_use(), "\n");
  std::vector<std::string_view> outgoing(ranks.size());
  for (unsigned to = 0; to < ranks.size(); ++to) {
    if (to != ranks.rank() && machines[to] == machine) outgoing[to] = resources;
  }
  Sharers sharers;
  for (const std::string& theirs : ranks.exchange(outgoing)) {
    if (theirs.empty()) continue;
    for (std::string& resource : split(theirs, '\n')) sharers.insert(std::move(resource));
  }
  return sharers;
}

}  // namespace

RankGroup::RankGroup(std::unique_ptr<Transport> transport, const std::atomic<bool>& cancelled)
    : transport_(std::move(transport)), cancelled_(cancelled) {}

RankGroup::~RankGroup() {
  leave(std::nullopt);
  for (const auto& folder : garbage_) remove_tree(folder);
}

void RankGroup::transfer(const std::vector<std::string_view>& out, std::vector<std::string>& in) {
  try {
    if (cancelled_ || !transport_->all_to_all(out, in, cancelled_)) {
      throw Error(Error::Kind::interrupted, "interrupted");
    }
  } catch (const Error& error) {
    over_ = true;
    failure_ = error;
    throw;
  }
  for (unsigned other = 0; other < size(); ++other) {
    if (other == rank()) continue;
    sent_ += out[other].size();
    received_ += in[other].size();
  }
}

std::vector<std::string> RankGroup::round(u64 status,
                                          const std::vector<std::string_view>& outgoing) {
  std::vector<Envelope> mine(size());
  std::vector<std::string_view> views(size());
  for (unsigned to = 0; to < size(); ++to) {
    mine[to] = {status, outgoing[to].size()};
    views[to] = {reinterpret_cast<const char*>(&mine[to]), sizeof(Envelope)};
  }
  std::vector<std::string> envelopes(size(), std::string(sizeof(Envelope), '\0'));
  transfer(views, envelopes);
  const auto envelope = [&](unsigned from) { return load<Envelope>(envelopes[from].data()); };
  std::vector<std::string> incoming(size());
  for (unsigned from = 0; from < size(); ++from) incoming[from].resize(envelope(from).size);
  transfer(outgoing, incoming);

  for (unsigned from = 0; from < size() && !failure_; ++from) {
    if (envelope(from).status < kFailed) continue;
    failure_.emplace(static_cast<Error::Kind>(envelope(from).status - kFailed),
                     from == 0 ? incoming[0] : fmt::format("rank {}: {}", from, incoming[from]));
  }
  for (unsigned from = 0; from < size() && !failure_ && status == kWorking; ++from) {
    if (envelope(from).status == kLeaving) {
      failure_.emplace(Error::Kind::input, fmt::format("rank {} left the job early", from));
    }
  }
  over_ = failure_ || status != kWorking;
  return incoming;
}

std::vector<std::string> RankGroup::exchange(const std::vector<std::string_view>& outgoing) {
  auto incoming = over_ ? std::vector<std::string>() : round(kWorking, outgoing);
  if (over_) throw failure_.value_or(Error(Error::Kind::usage, "this rank has left the job"));
  for (const auto& folder : std::exchange(garbage_, {})) remove_tree(folder);
  return incoming;
}

std::optional<Error> RankGroup::leave(const std::optional<Error>& failure) {
  if (over_) return failure_;
  try {
    round(failure ? kFailed + static_cast<u64>(failure->kind()) : kLeaving,
          std::vector<std::string_view>(size(), failure ? failure->what() : ""));
  } catch (const Error& interruption) {
    return interruption;
  }
  return failure_;
}

std::optional<Error> leave_ranks(Context& context, const std::optional<Error>& failure) {
  const auto& ranks = context.runtime().ranks;
  return ranks ? ranks->leave(failure) : failure;
}

void join_ranks(Context& context, std::unique_ptr<Transport> transport, u64 transport_bytes) {
  Runtime& runtime = context.runtime();
  runtime.ranks = std::make_shared<RankGroup>(std::move(transport), runtime.cancelled());
  runtime.results = {};
  runtime.fit_machine(find_sharers(*runtime.ranks));
  runtime.ranks->memory =
      Reservation(context, transport_bytes + RankGroup::kBufferBytes, "talking to other ranks");
}

}  // namespace slim
