#pragma once

#include "slim/arrays.hpp"
#include "traverse/pass/code_book.hpp"

namespace slim {

/// A real number for each edge, in tile order: as codes of `book`, or without one as `double`s.
struct TiledColumn {
  detail::EdgeItems items;
  std::unique_ptr<CodeBook> book;

  /// The numbers that `count` of the items stand for, in place or in `space`.
  const double* values(const void* stored, size_t count, Vec<double>& space) const {
    if (!book) return static_cast<const double*>(stored);
    space.resize(count);
    book->decode({static_cast<const u16*>(stored), count}, space.data());
    return space.data();
  }
};

}  // namespace slim
