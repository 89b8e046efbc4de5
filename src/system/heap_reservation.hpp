#pragma once

#include <malloc.h>

#include "system/memory.hpp"

namespace slim {

/// Covers what another library takes from the heap, and returns that to the system afterwards.
class HeapReservation {
 public:
  HeapReservation(Context& context, u64 bytes, std::string_view purpose)
      : reservation_(context, bytes, purpose) {}
  ~HeapReservation() { ::malloc_trim(0); }

 private:
  Reservation reservation_;
};

}  // namespace slim
