#include "store/index/index_pages.hpp"

#include <sys/stat.h>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "store/tables/store_data.hpp"
#include "system/parallel.hpp"
#include "system/progress.hpp"

namespace slim {
namespace {

constexpr u64 kPagesInRead = 16;
constexpr u64 kNoPage = ~u64{0};

std::array<std::int64_t, 3> stamp_of(const File& file) {
  struct stat status {};
  if (::fstat(file.descriptor(), &status) != 0) return {};
  return {status.st_size, status.st_mtim.tv_sec, status.st_mtim.tv_nsec};
}

}  // namespace

IndexPages::IndexPages(Context& context, const Store& store, File file, const IndexAccess& access)
    : file_(std::move(file)),
      stamp_(stamp_of(file_)),
      store_name_(store.data().folder.string()),
      one_thread_(access.one_thread) {
  read_header(store);
  const u64 bytes = pages_ * (kIndexPageBytes + sizeof(u64) + sizeof(u8));
  if (access.map || (bytes <= access.memory && catches_bus_errors())) {
    reservation_ = Reservation(context, access.map ? 0 : bytes, "mapping the index");
    bytes_ = mapping_.emplace(file_).data();
    mapped_bytes_ = pages_ * kIndexPageBytes;
    ready_.resize(pages_);
    return;
  }
  constexpr u64 kFreeSlots = 64;  // The process's allowance covers these.
  constexpr u64 kSlotBytes = kIndexPageBytes + sizeof(u64);
  const u64 paid = std::min(access.memory / kSlotBytes, pages_);
  reservation_ = Reservation(context, paid * kSlotBytes, "caching the index");
  cached_.assign(std::max(paid, kFreeSlots), kNoPage);
  cache_ = map_pages(cached_.size() * kIndexPageBytes);
}

void IndexPages::read_header(const Store& store) {
  const u64 size = file_.size();
  std::array<u8, kIndexPageBytes> page{};
  file_.read_at(0, page.data(), std::min(size, kIndexPageBytes));
  header_ = load<IndexHeader>(page.data());
  if (header_.magic != kIndexMagic) refuse("is damaged, or is no index");
  if (header_.version != kIndexVersion)
    refuse(fmt::format("has format {}, and this release reads {}", header_.version, kIndexVersion));
  pages_ = size / (kIndexPageBytes + sizeof(u64));
  if (pages_ == 0 || size % (kIndexPageBytes + sizeof(u64)) != 0)
    fail_damaged("it has been cut short or added to");
  check(0, 1, page.data());
  if (header_.digest != digest_number(store.info()) || header_.vertices != store.info().vertices)
    refuse("is stale: it was made for another graph");
}

void IndexPages::require_unchanged() const {
  if (stamp_of(file_) != stamp_) refuse("has been changed while it was open");
}

void IndexPages::read_at(u64 offset, void* to, size_t size) const {
  try {
    file_.read_at(offset, to, size);
  } catch (const Error&) {
    require_unchanged();
    throw;
  }
}

void IndexPages::check(u64 first_page, u64 count, const u8* bytes) const {
  std::array<u64, kPagesInRead> sums{};
  const u64 offset = pages_ * kIndexPageBytes + first_page * sizeof(u64);
  if (mapping_) {
    std::memcpy(sums.data(), bytes_ + offset, count * sizeof(u64));
  } else {
    read_at(offset, sums.data(), count * sizeof(u64));
  }
  for (u64 i = 0; i < count; ++i) {
    if (page_checksum(bytes + i * kIndexPageBytes, first_page + i, header_.digest) != sums[i])
      fail_damaged(fmt::format("the checksum of page {} is wrong", first_page + i));
  }
}

// It takes no lock, which a fork could leave held. Two threads may then check one page.
void IndexPages::make_ready(u64 page) const {
  if (is_ready(page)) return;
  check(page, 1, bytes_ + page * kIndexPageBytes);
  std::atomic_ref(ready_[page]).store(1, std::memory_order_relaxed);
}

const u8* IndexPages::copy_from_cache(u64 offset, size_t size, u8* space) const {
  for (size_t done = 0; done < size;) {
    const u64 page = offset / kIndexPageBytes;
    if (page >= pages_ || cached_.empty()) fail_damaged("it points beyond its end");
    const u64 slot = page < cached_.size() ? page : page % cached_.size();
    u8* const bytes = static_cast<u8*>(cache_.get()) + slot * kIndexPageBytes;
    std::unique_lock<std::mutex> lock(locks_[slot % locks_.size()], std::defer_lock);
    if (!one_thread_) lock.lock();
    if (cached_[slot] != page) {
      cached_[slot] = kNoPage;
      read_at(page * kIndexPageBytes, bytes, kIndexPageBytes);
      check(page, 1, bytes);
      cached_[slot] = page;
    }
    if (size == sizeof(u64) && done == 0 && offset % kIndexPageBytes + size <= kIndexPageBytes)
      return static_cast<u8*>(std::memcpy(space, bytes + offset % kIndexPageBytes, sizeof(u64)));
    const size_t count = std::min(size - done, kIndexPageBytes - offset % kIndexPageBytes);
    std::memcpy(space + done, bytes + offset % kIndexPageBytes, count);
    done += count;
    offset += count;
  }
  return space;
}

void IndexPages::verify(Context& context) const {
  Phase phase(context, "verifying the index", pages_, "pages");
  parallel_ranges(context, pages_, kPagesInRead, [&](u64 begin, u64 end) {
    Vec<u8> bytes((end - begin) * kIndexPageBytes);
    read_at(begin * kIndexPageBytes, bytes.data(), bytes.size());
    check(begin, end - begin, bytes.data());
    phase.advance(end - begin);
  });
}

void IndexPages::fail_damaged(std::string_view cause) const {
  refuse(fmt::format("is damaged: {}", cause));
}

void IndexPages::refuse(std::string_view state) const {
  fail("{} {}; make it again with: slim-stream index {} --force", file_.name(), state,
       shell_word(store_name_));
}

}  // namespace slim
