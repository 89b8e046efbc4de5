#pragma once

#include "slim/schemes.hpp"
#include "slim/size.hpp"

namespace slim::formats {

/// The chain as it would run with some size. Throws a usage error, without a graph, if its last
/// scheme takes no size or already has one.
std::vector<Scheme> chain_with_open_size(const std::vector<std::string>& specs);

}  // namespace slim::formats
