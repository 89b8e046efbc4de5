#include "system/runtime.hpp"

#include <algorithm>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "system/fork.hpp"
#include "system/parallel.hpp"
#include "system/scratch.hpp"
#include "system/temporaries.hpp"

namespace slim {

Runtime::Runtime(Settings settings)
    : settings_(std::move(settings)),
      memory_asked_(settings_.memory),
      threads_asked_(settings_.threads) {
  if (memory_asked_ != 0 && memory_asked_ < kMinimumBudget) {
    fail_usage("a memory budget of {} is too small; the least is 64M", format_bytes(memory_asked_));
  }
  fit_machine({});
  if (settings_.scratch.empty()) settings_.scratch = default_scratch();
}

void Runtime::fit_machine(const Sharers& sharers) {
  u64 memory = memory_asked_ != 0 ? memory_asked_ : allowed_memory(sharers) / 2;
  unsigned threads = threads_asked_ != 0 ? threads_asked_ : allowed_cores(sharers);
  if (lost_thread_pool()) threads = 1;
  if (const auto space = free_address_space()) {
    // A thread maps far more than it touches: a stack, and a 64 MiB arena of the allocator.
    constexpr u64 kSpaceOfThread = 72 * kMiB;
    constexpr u64 kHelperThreads = 2;  // For signals and for prefetching.
    threads = static_cast<unsigned>(std::clamp<u64>(*space / 2 / kSpaceOfThread, 1, threads));
    memory =
        std::min(memory, *space - std::min(*space, (threads + kHelperThreads) * kSpaceOfThread));
    if (memory_asked_ == 0) memory = std::min(memory, *space / 2);
  }
  memory = std::max(memory, kMinimumBudget);
  const unsigned workers = workers_within(memory, threads);
  if (budget_ && memory == settings_.memory && workers == settings_.threads) return;
  settings_.memory = memory;
  settings_.threads = workers;
  budget_ = std::make_shared<Budget>(memory, threads);
  workers_ = make_workers(workers);
}

// Leave the other ranks first, since they may still be reading the work folder.
Runtime::~Runtime() { ranks.reset(); }

std::shared_ptr<WorkFolder> Runtime::work_folder() {
  const std::lock_guard lock(folder_mutex_);
  if (!work_folder_ || !owns_temporary(work_folder_->path())) {
    for (const std::string& remark : clear_abandoned(settings_.scratch)) notice(remark);
    work_folder_ = std::make_shared<WorkFolder>(settings_.scratch);
  }
  return work_folder_;
}

void Runtime::notice(const std::string& text) {
  const std::lock_guard lock(message_mutex_);
  if (settings_.on_notice && muted == 0) settings_.on_notice(text);
}

void Runtime::report(const Progress& progress) {
  const std::lock_guard lock(message_mutex_);
  if (settings_.on_progress) settings_.on_progress(progress);
}

void Runtime::throw_if_cancelled() const {
  if (cancelled_) throw Error(Error::Kind::interrupted, "interrupted");
}

Context::Context(Settings settings) : runtime_(std::make_unique<Runtime>(std::move(settings))) {}
Context::~Context() = default;
const Settings& Context::settings() const { return runtime_->settings(); }
void Context::cancel() noexcept { runtime_->cancel(); }

}  // namespace slim
