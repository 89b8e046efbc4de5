#pragma once

#include <stdexcept>
#include <string>

namespace slim {

/// Every failure of the library. The message names the place, the cause and the remedy.
class Error : public std::runtime_error {
 public:
  enum class Kind {
    input,        ///< Bad or damaged input, a request this graph cannot meet, or failed I/O.
    usage,        ///< A wrong parameter, whatever the graph.
    memory,       ///< The budget is too small; the message names one that is enough.
    interrupted,  ///< `Context::cancel` was called, or the reader of an output pipe went away.
  };

  Error(Kind kind, const std::string& message) : std::runtime_error(message), kind_(kind) {}

  [[nodiscard]] Kind kind() const noexcept { return kind_; }

 private:
  Kind kind_;
};

}  // namespace slim
