#include "system/memory.hpp"

#include <malloc.h>
#include <sys/mman.h>

#include <algorithm>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "system/runtime.hpp"

namespace slim {
namespace {

u64 reservable_within(u64 budget, unsigned threads) {
  return budget - kProcessBytes - workers_within(budget, threads) * kWorkerBytes;
}

}  // namespace

unsigned workers_within(u64 budget, unsigned threads) {
  return static_cast<unsigned>(std::clamp<u64>(budget / 4 / kWorkerBytes, 1, threads));
}

BudgetError::BudgetError(const std::string& cause, u64 budget)
    : Error(Kind::memory, fmt::format("{}; use --memory {}M or more", cause, budget / kMiB)),
      enough_(budget) {}

std::string BudgetError::cause() const {
  const std::string_view text = what();
  return std::string(text.substr(0, text.rfind(';')));
}

Budget::Budget(u64 total, unsigned threads)
    : threads_(threads),
      workers_(workers_within(total, threads)),
      reservable_(reservable_within(total, threads)) {}

u64 Budget::unused() const { return reservable_ - std::min(reservable_, reserved_.load()); }

u64 Budget::available() const { return std::min(reservable_, unused() + offered_); }

void Budget::require(u64 bytes, std::string_view purpose) const {
  if (bytes > available()) require([bytes](unsigned) { return bytes; }, purpose);
}

void Budget::require(const std::function<u64(unsigned)>& bytes, std::string_view purpose) const {
  const u64 needed = bytes(workers_);
  if (needed <= available()) return;
  constexpr u64 kStep = 8 * kMiB;
  const u64 held = reservable_ - available();
  u64 enough = std::max(kMinimumBudget, ceil_div(held + needed, kStep) * kStep);
  while (reservable_within(enough, threads_) < held + bytes(workers_within(enough, threads_))) {
    enough += kStep;
  }
  throw BudgetError(fmt::format("{} needs {}, but the budget leaves {}", purpose,
                                format_bytes(needed), format_bytes(available())),
                    enough);
}

void Budget::offer(Spillable& owner, u64 bytes) {
  offers_.emplace_back(&owner, bytes);
  offered_ += bytes;
}

void Budget::withdraw(Spillable& owner) {
  const auto found = std::ranges::find(offers_, &owner, &std::pair<Spillable*, u64>::first);
  if (found == offers_.end()) return;
  offered_ -= found->second;
  offers_.erase(found);
}

Reservation::Reservation(Context& context, u64 bytes, std::string_view purpose)
    : budget_(context.runtime().budget()), bytes_(bytes) {
  const auto lock = budget_->lock();
  budget_->require(bytes, purpose);
  while (budget_->unused() < bytes && !budget_->offers_.empty()) {
    budget_->offers_.front().first->spill();
  }
  budget_->reserved_ += bytes;
  // malloc keeps what the workers' last step freed, and a full budget has no room for that.
  if (bytes >= kMiB && budget_->unused() < budget_->workers_ * kWorkerBytes) ::malloc_trim(0);
}

Reservation& Reservation::operator=(Reservation&& other) noexcept {
  Reservation taken(std::move(other));
  std::swap(budget_, taken.budget_);
  std::swap(bytes_, taken.bytes_);
  return *this;
}

Reservation::~Reservation() {
  if (budget_) budget_->reserved_ -= bytes_;
}

void Unmapper::operator()(void* pages) const noexcept { ::munmap(pages, bytes); }

Pages map_pages(size_t bytes) {
  if (bytes == 0) return {nullptr, Unmapper{}};
  // A buffer too small for a huge page is prefaulted, which saves a fault for each page.
  const int populate = bytes < 2 * kMiB ? MAP_POPULATE : 0;
  void* pages = ::mmap(nullptr, bytes, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | populate, -1, 0);
  if (pages == MAP_FAILED) {
    fail("the system refused {} of memory; use a smaller --memory", format_bytes(bytes));
  }
  // Per-vertex arrays are read at random, and huge pages save most of the TLB misses.
  if (bytes >= 2 * kMiB) ::madvise(pages, bytes, MADV_HUGEPAGE);
  return {pages, Unmapper{bytes}};
}

Budget& budget_of(Context& context) { return *context.runtime().budget(); }

}  // namespace slim
