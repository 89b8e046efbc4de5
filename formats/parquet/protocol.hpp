// How the library talks to slim-parquet, the helper program that holds Arrow's libparquet. Both
// sides include this file, and the helper nothing else of the library.
//
// They share one socket, the helper's standard input. A message is its kind, the number of its
// parts, their sizes and then their bytes; all numbers have 64 bits. Below, a column is: Arrow's
// format string, the number of buffers, the buffers. Notes: a count, then keys and values.
#pragma once

#include <sys/socket.h>

#include <cerrno>
#include <cstdint>
#include <cstring>
#include <memory>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace slim::helper {

/// The helper's first argument; the second is the bytes of memory that it may allocate.
inline constexpr std::string_view kProtocol = "protocol-1";

enum class Kind : std::uint64_t {
  // To the helper.
  open,    ///< A path. Answered by `schema`.
  read,    ///< 1 for a preview or 0, then column numbers. Answered by `batch`es and `done`.
  create,  ///< Notes, then each column's name and format. Starts an output for `batch`es.
  filter,  ///< The name of a column to add, or nothing, then paths. Starts an output of their rows.
  verdicts,  ///< For the next rows: a byte each, 1 if it stays, and a double each for that column.
  finish,    ///< Ends the output. Answered by `done`.
  // From the helper.
  schema,  ///< The number of rows, notes, then each column's name and format.
  bytes,   ///< The next bytes of the output, at any time.
  done,
  failure,        ///< The cause. The helper then ends.
  out_of_memory,  ///< Likewise.
  // Either way.
  batch,  ///< The number of rows, then columns.
};

/// Thrown when the other side has gone.
struct Closed : std::exception {};

class Outgoing {
 public:
  explicit Outgoing(Kind kind) : head_{static_cast<std::uint64_t>(kind), 0} {}

  Outgoing& add(std::string_view part) {
    ++head_[1];
    head_.push_back(part.size());
    body_.append(part);
    return *this;
  }
  Outgoing& add(std::uint64_t number) { return add_items(&number, 1); }
  template <typename Item>
  Outgoing& add_items(const Item* items, std::size_t count) {
    return add({reinterpret_cast<const char*>(items), count * sizeof(Item)});
  }

  /// Calls `wait` whenever the socket is full.
  template <typename Wait>
  void send(int socket, Wait wait) const {
    for (std::string_view rest : {std::string_view(reinterpret_cast<const char*>(head_.data()),
                                                   head_.size() * sizeof(head_[0])),
                                  std::string_view(body_)}) {
      while (!rest.empty()) {
        const ssize_t sent = ::send(socket, rest.data(), rest.size(), MSG_NOSIGNAL);
        if (sent < 0 && errno != EAGAIN && errno != EINTR) throw Closed();
        if (sent < 0) {
          wait();
        } else {
          rest.remove_prefix(static_cast<std::size_t>(sent));
        }
      }
    }
  }

 private:
  std::vector<std::uint64_t> head_;
  std::string body_;
};

/// A message that has arrived. Its parts are taken in order, and live as long as `owner`.
class Incoming {
 public:
  /// Calls `wait` whenever the socket is empty.
  template <typename Wait>
  Incoming(int socket, Wait wait) {
    const auto receive = [&](void* to, std::size_t size) {
      for (std::size_t have = 0; have < size;) {
        const ssize_t got = ::recv(socket, static_cast<char*>(to) + have, size - have, 0);
        if (got == 0 || (got < 0 && errno != EAGAIN && errno != EINTR)) throw Closed();
        if (got < 0) wait();
        if (got > 0) have += static_cast<std::size_t>(got);
      }
    };
    std::uint64_t head[2];
    receive(head, sizeof head);
    kind_ = static_cast<Kind>(head[0]);
    sizes_.resize(head[1]);
    receive(sizes_.data(), sizes_.size() * sizeof(sizes_[0]));
    std::size_t total = 0;
    for (const std::uint64_t size : sizes_) total += size;
    body_.reset(new char[total]);
    receive(body_.get(), total);
  }

  [[nodiscard]] Kind kind() const { return kind_; }
  [[nodiscard]] std::shared_ptr<const void> owner() const { return body_; }
  [[nodiscard]] bool at_end() const { return taken_ == sizes_.size(); }

  std::string_view part() {
    const std::string_view part(body_.get() + at_, sizes_.at(taken_++));
    at_ += part.size();
    return part;
  }
  std::uint64_t number() {
    std::uint64_t number = 0;
    part().copy(reinterpret_cast<char*>(&number), sizeof number);
    return number;
  }

 private:
  Kind kind_;
  std::vector<std::uint64_t> sizes_;
  std::shared_ptr<char[]> body_;
  std::size_t taken_ = 0;
  std::size_t at_ = 0;
};

}  // namespace slim::helper
