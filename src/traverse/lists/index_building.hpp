#pragma once

#include "store/index/index_file.hpp"

namespace slim {

/// Writes the store's index into an empty file.
void build_index(Context& context, const Store& store, const File& file);

/// The store's own index, or a temporary one if it has none.
std::unique_ptr<IndexFile> open_or_build_index(Context& context, const Store& store,
                                               const IndexAccess& access);

}  // namespace slim
