#include "formats/parquet/helper.hpp"

#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstdlib>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "system/parallel.hpp"
#include "system/progress.hpp"

namespace slim::formats {
namespace {

using helper::Incoming;
using helper::Kind;
using helper::Outgoing;

/// The resident size of the helper's code and libraries, once they have been used.
constexpr u64 kHelperCodeBytes = 52 * kMiB;
/// What it allocates: enough at least for the pages that the common writers make.
constexpr u64 kLeastAllowance = 28 * kMiB;
constexpr u64 kMostAllowance = 4 * kGiB;

/// `$SLIM_PARQUET`; else beside the running program, where `cmake --install` puts it, or on the
/// PATH. Empty if there is none.
fs::path find_helper() {
  std::vector<fs::path> places;
  if (const char* given = std::getenv("SLIM_PARQUET"); given != nullptr) {
    places.emplace_back(given);
  } else {
    std::error_code error;
    const fs::path folder = fs::read_symlink("/proc/self/exe", error).parent_path();
    places = {folder / "slim-parquet", folder / "../libexec/slim-stream/slim-parquet"};
    const char* path = std::getenv("PATH");
    for (const std::string& entry : split(path != nullptr ? path : "", ':')) {
      if (!entry.starts_with('/')) continue;
      places.push_back(fs::path(entry) / "slim-parquet");
      places.push_back(fs::path(entry) / "../libexec/slim-stream/slim-parquet");
    }
  }
  const auto found = std::ranges::find_if(
      places, [](const fs::path& place) { return ::access(place.c_str(), X_OK) == 0; });
  return found == places.end() ? fs::path() : *found;
}

/// Starts the program with `socket` as its standard input. Returns 0 or the number of the error.
int spawn(pid_t& process, std::vector<std::string> words, int socket) {
  std::vector<char*> arguments(words.size() + 1);
  std::ranges::transform(words, arguments.begin(), [](std::string& word) { return word.data(); });
  posix_spawn_file_actions_t actions;
  ::posix_spawn_file_actions_init(&actions);
  ::posix_spawn_file_actions_adddup2(&actions, socket, STDIN_FILENO);
  ::posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
  // A terminal or a scheduler signals the whole group. Only the parent should react.
  sigset_t blocked;
  sigemptyset(&blocked);
  sigaddset(&blocked, SIGINT);
  sigaddset(&blocked, SIGTERM);
  posix_spawnattr_t attributes;
  ::posix_spawnattr_init(&attributes);
  ::posix_spawnattr_setsigmask(&attributes, &blocked);
  ::posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
  const int error =
      ::posix_spawn(&process, arguments[0], &actions, &attributes, arguments.data(), environ);
  ::posix_spawnattr_destroy(&attributes);
  ::posix_spawn_file_actions_destroy(&actions);
  return error;
}

int reap(pid_t process) {
  int status = 0;
  while (::waitpid(process, &status, 0) < 0 && errno == EINTR) continue;
  return status;
}

typed::Column take_column(Incoming& message) {
  const typed::ColumnType type = typed::ColumnType::of_arrow(message.part());
  std::vector<const void*> buffers(message.number());
  for (const void*& buffer : buffers) {
    const std::string_view bytes = message.part();
    // The first buffer is left out when no value is missing.
    buffer = bytes.empty() && &buffer == buffers.data() ? nullptr : bytes.data();
  }
  return typed::Column::of_arrow(type, buffers, 0);
}

}  // namespace

void require_parquet_helper(std::string_view file) {
  if (!find_helper().empty()) return;
  fail(
      "{}: Parquet needs the helper program slim-parquet, which this build lacks. 'tools/run "
      "parquet' builds it in a checkout, given micromamba, mamba or conda; SLIM_PARQUET names one "
      "that is elsewhere",
      file);
}

ParquetHelper::ParquetHelper(Context& context, std::string file, u64 parts)
    : context_(context), file_(std::move(file)), program_(find_helper()) {
  require_parquet_helper(file_);
  constexpr u64 kLeftForOthers = 16 * kMiB;
  require_memory(context, kHelperCodeBytes + kLeastAllowance + kLeftForOthers, "Parquet");
  allowance_ = std::clamp((available_memory(context) - kHelperCodeBytes) / parts, kLeastAllowance,
                          kMostAllowance);
  memory_ = Reservation(context, kHelperCodeBytes + allowance_, "Parquet");

  int sockets[2];
  if (::socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, sockets) != 0)
    fail_errno("start", program_.string());
  // A long queue lets the helper run on while we sort. The system may grant less.
  constexpr int kQueueBytes = 1 << 20;
  for (const int socket : sockets)
    ::setsockopt(socket, SOL_SOCKET, SO_SNDBUF, &kQueueBytes, sizeof kQueueBytes);
  socket_ = sockets[0];
  ::fcntl(socket_, F_SETFL, O_NONBLOCK);
  const int error = spawn(
      process_, {program_, std::string(helper::kProtocol), std::to_string(allowance_)}, sockets[1]);
  ::close(sockets[1]);
  if (error == 0) return;
  ::close(socket_);
  errno = error;
  fail_errno("start", program_.string());
}

ParquetHelper::~ParquetHelper() {
  // It only reads files, so there is nothing for it to finish.
  if (process_ > 0 && ::kill(process_, SIGKILL) == 0) reap(process_);
  ::close(socket_);
}

int ParquetHelper::wait_for(int events) {
  constexpr int kMilliseconds = 100;
  pollfd watched{socket_, static_cast<short>(events), 0};
  do {
    check_cancelled(context_);
  } while (::poll(&watched, 1, kMilliseconds) <= 0);
  return watched.revents;
}

void ParquetHelper::fail_ended() {
  const int status = reap(std::exchange(process_, -1));
  if (WIFSIGNALED(status)) {
    fail("{}: {} was ended by signal {}; the file may be damaged, or the system out of memory",
         file_, program_.string(), WTERMSIG(status));
  }
  fail("{}: {} ended with code {}; if its libraries have moved, build it again", file_,
       program_.string(), WEXITSTATUS(status));
}

Incoming ParquetHelper::receive() {
  try {
    Incoming message(socket_, [&] { wait_for(POLLIN); });
    if (message.kind() == Kind::bytes) write_(message.part());
    if (message.kind() == Kind::failure) fail("{}: {}", file_, message.part());
    if (message.kind() != Kind::out_of_memory) return message;
  } catch (const helper::Closed&) {
    fail_ended();
  }
  throw Error(Error::Kind::memory,
              fmt::format("{}: its pages, a few for each column, and its footer need more than the "
                          "{} that the budget leaves "
                          "for Parquet, unless it is damaged; try --memory {}M",
                          file_, format_bytes(allowance_), 4 * context_.settings().memory / kMiB));
}

void ParquetHelper::send(const Outgoing& message) {
  try {
    message.send(socket_, [&] {
      if ((wait_for(POLLIN | POLLOUT) & POLLIN) != 0) receive();
    });
  } catch (const helper::Closed&) {
    for (;;) receive();  // Ends by throwing the helper's own error, if it sent one.
  }
}

typed::Table ParquetHelper::open(const fs::path& path, const std::string& name) {
  file_ = name;
  send(Outgoing(Kind::open).add(path.native()));
  Incoming schema = receive();
  rows_ = schema.number();
  typed::Table table{name};
  for (u64 notes = schema.number(); notes > 0; --notes) {
    const std::string key(schema.part());
    table.notes[key] = schema.part();
  }
  while (!schema.at_end())
    table.fields.push_back(
        {std::string(schema.part()), typed::ColumnType::of_arrow(schema.part())});
  table.read = [this](const std::vector<size_t>& columns, bool preview) -> typed::NextBatch {
    Outgoing request(Kind::read);
    request.add(preview ? 1 : 0);
    for (const size_t column : columns) request.add(column);
    send(request);
    return [this, preview](typed::TableBatch& batch) {
      if (!next_batch(batch)) return false;
      if (preview) receive();  // The `done` that follows the one batch.
      return true;
    };
  };
  return table;
}

bool ParquetHelper::next_batch(typed::TableBatch& batch) {
  Incoming message = receive();
  if (message.kind() != Kind::batch) return false;
  batch = {message.number(), {}, message.owner()};
  while (!message.at_end()) batch.columns.push_back(take_column(message));
  return true;
}

void ParquetHelper::start_output(const Outgoing& request,
                                 std::function<void(std::string_view)> write) {
  write_ = std::move(write);
  send(request);
}

void ParquetHelper::finish_output() {
  send(Outgoing(Kind::finish));
  while (receive().kind() != Kind::done) continue;
}

}  // namespace slim::formats
