#include "system/temporaries.hpp"

#include <set>

namespace slim {
namespace {

struct Temporaries {
  std::mutex mutex;
  std::set<fs::path> folders;
};

/// Never destroyed, since a signal may come while the process is exiting.
Temporaries& temporaries() {
  static auto* const all = new Temporaries;
  return *all;
}

}  // namespace

std::unique_lock<std::mutex> hold_temporaries() { return std::unique_lock(temporaries().mutex); }

void note_temporary(const fs::path& folder) {
  const auto held = hold_temporaries();
  temporaries().folders.insert(folder);
}

void forget_temporary(const fs::path& folder) noexcept {
  const auto held = hold_temporaries();
  temporaries().folders.erase(folder);
}

void remove_temporary(const fs::path& folder) noexcept {
  const auto held = hold_temporaries();
  remove_tree(folder);
  temporaries().folders.erase(folder);
}

void abandon_temporaries() {
  temporaries().mutex.lock();
  for (const fs::path& folder : temporaries().folders) remove_tree(folder);
}

}  // namespace slim
