#include "system/runtime.hpp"

#include <algorithm>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "system/machine.hpp"
#include "system/parallel.hpp"
#include "system/scratch.hpp"

namespace slim {

Runtime::Runtime(Settings settings) : settings_(std::move(settings)) {
  if (settings_.memory == 0) settings_.memory = std::max(kMinimumBudget, allowed_memory() / 2);
  if (settings_.memory < kMinimumBudget) {
    fail_usage("a memory budget of {} is too small; the least is 64M",
               format_bytes(settings_.memory));
  }
  if (settings_.threads == 0) settings_.threads = allowed_cores();
  budget_ = std::make_shared<Budget>(settings_.memory, settings_.threads);
  settings_.threads = workers_within(settings_.memory, settings_.threads);
  workers_ = make_workers(settings_.threads);
  if (settings_.scratch.empty()) settings_.scratch = default_scratch();
}

// The ranks part before the work folder goes, which the others may still be reading.
Runtime::~Runtime() { ranks.reset(); }

std::shared_ptr<WorkFolder> Runtime::work_folder() {
  const std::lock_guard lock(folder_mutex_);
  if (!work_folder_) work_folder_ = std::make_shared<WorkFolder>(settings_.scratch);
  return work_folder_;
}

void Runtime::notice(const std::string& text) {
  const std::lock_guard lock(message_mutex_);
  if (settings_.on_notice) settings_.on_notice(text);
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
