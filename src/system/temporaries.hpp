// The temporary folders of the whole process, so that a program can remove them even when the
// threads that own them are stuck, as in a read from a silent pipe. A forked child owns none
// of its parent's, and never removes them.
#pragma once

#include <mutex>

#include "system/file.hpp"

namespace slim {

void note_temporary(const fs::path& folder);
bool owns_temporary(const fs::path& folder) noexcept;
void forget_temporary(const fs::path& folder) noexcept;
void remove_temporary(const fs::path& folder) noexcept;

/// While it is held, `abandon_temporaries` waits. Publishing from a temporary folder holds it.
[[nodiscard]] std::unique_lock<std::mutex> hold_temporaries();

/// Removes them all, and returns the lock of `hold_temporaries`.
std::unique_lock<std::mutex> remove_temporaries() noexcept;
/// Removes them all. The process must end next: the other calls here never return after this.
void abandon_temporaries();

}  // namespace slim
