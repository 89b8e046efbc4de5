#include "system/memory.hpp"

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

Budget::Budget(u64 total, unsigned threads)
    : threads_(threads), reservable_(reservable_within(total, threads)) {}

u64 Budget::available() const { return reservable_ - std::min(reservable_, reserved_.load()); }

void Budget::require(u64 bytes, std::string_view purpose) const {
  if (bytes <= available()) return;
  const u64 wanted = reserved_ + bytes;
  u64 enough = std::max(kMinimumBudget, ceil_div(wanted, 8 * kMiB) * 8 * kMiB);
  while (reservable_within(enough, threads_) < wanted) enough += 8 * kMiB;
  throw Error(Error::Kind::memory,
              fmt::format("{} needs {}, but the budget leaves {}; use --memory {}M or more",
                          purpose, format_bytes(bytes), format_bytes(available()), enough / kMiB));
}

Reservation::Reservation(Context& context, u64 bytes, std::string_view purpose)
    : budget_(context.runtime().budget()), bytes_(bytes) {
  budget_->require(bytes, purpose);
  budget_->reserved_ += bytes;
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
  void* pages = ::mmap(nullptr, bytes, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (pages == MAP_FAILED) {
    fail("the system refused {} of memory; use a smaller --memory", format_bytes(bytes));
  }
  // Per-vertex arrays are read at random, which small pages would spend on TLB misses.
  if (bytes >= 2 * kMiB) ::madvise(pages, bytes, MADV_HUGEPAGE);
  return {pages, Unmapper{bytes}};
}

Budget& budget_of(Context& context) { return *context.runtime().budget(); }

}  // namespace slim
