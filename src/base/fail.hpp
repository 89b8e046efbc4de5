#pragma once

#include <fmt/core.h>

#include <utility>

#include "slim/error.hpp"

namespace slim {

/// Bad input, a request that this graph cannot meet, or failed I/O.
template <typename... Args>
[[noreturn]] void fail(fmt::format_string<Args...> format, Args&&... args) {
  throw Error(Error::Kind::input, fmt::format(format, std::forward<Args>(args)...));
}

/// Thrown by an algorithm that has no meaning on this graph. `check` skips it.
class NotApplicable : public Error {
 public:
  explicit NotApplicable(const std::string& reason) : Error(Kind::input, reason) {}
};

/// A wrong parameter.
template <typename... Args>
[[noreturn]] void fail_usage(fmt::format_string<Args...> format, Args&&... args) {
  throw Error(Error::Kind::usage, fmt::format(format, std::forward<Args>(args)...));
}

}  // namespace slim
