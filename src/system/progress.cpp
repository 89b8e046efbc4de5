#include "system/progress.hpp"

#include "system/runtime.hpp"

namespace slim {

void notice(Context& context, const std::string& text) { context.runtime().notice(text); }

MutedNotices::MutedNotices(Context& context) : context_(context) { ++context.runtime().muted; }
MutedNotices::~MutedNotices() { --context_.runtime().muted; }

void check_cancelled(Context& context) { context.runtime().throw_if_cancelled(); }

Phase::Phase(Context& context, std::string name, u64 total, std::string unit)
    : context_(context), name_(std::move(name)), unit_(std::move(unit)), total_(total) {}

Phase::~Phase() {
  if (reported_at_ == 0 || std::uncaught_exceptions() > 0) return;
  context_.runtime().report({name_, unit_, done_, total_, watch_.seconds(), true});
}

void Phase::advance(u64 amount) {
  constexpr double kInterval = 0.2;
  check_cancelled(context_);
  const u64 done = done_ += amount;
  const double now = watch_.seconds();
  double last = reported_at_;
  if (now - last >= kInterval && reported_at_.compare_exchange_strong(last, now)) {
    context_.runtime().report({name_, unit_, done, total_, now, false});
  }
}

}  // namespace slim
