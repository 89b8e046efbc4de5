// slim-parquet reads and writes Parquet for the library, which starts it when it meets such a file.
// formats/parquet/protocol.hpp has the messages between the two.
#include <arrow/array.h>
#include <arrow/array/concatenate.h>
#include <arrow/c/abi.h>
#include <arrow/c/bridge.h>
#include <arrow/util/key_value_metadata.h>
#include <malloc.h>
#include <sys/resource.h>

#include <cstdio>
#include <fstream>

#include "slim-parquet/channel.hpp"
#include "slim-parquet/row_filter.hpp"

namespace slim::helper {
namespace {

/// Makes allocations fail beyond `bytes` more than now, so that no file can break the budget.
void limit_memory(std::uint64_t bytes) {
  ::setenv("ARROW_DEFAULT_MEMORY_POOL", "system", 1);
  ::mallopt(M_MMAP_THRESHOLD, 4 << 20);
  ::mallopt(M_TRIM_THRESHOLD, 8 << 20);
  std::ifstream status("/proc/self/status");
  std::uint64_t kibibytes = 0;
  for (std::string word; status >> word;) {
    if (word == "VmData:") status >> kibibytes;
  }
  rlimit limit{};
  ::getrlimit(RLIMIT_DATA, &limit);
  limit.rlim_cur = std::min<rlim_t>(limit.rlim_cur, kibibytes * 1024 + bytes);
  if (kibibytes > 0) ::setrlimit(RLIMIT_DATA, &limit);
}

std::string format_of(const arrow::DataType& type) {
  ArrowSchema schema;
  check(arrow::ExportType(type, &schema));
  std::string format = schema.format;
  schema.release(&schema);
  return format;
}

std::shared_ptr<arrow::DataType> type_of(std::string_view format) {
  if (format == "u") return arrow::utf8();
  if (format == "g") return arrow::float64();
  return format == "L" ? arrow::uint64() : arrow::int64();
}

/// Most ids fit in 32 bits, which halves what the socket has to carry.
bool add_narrowed(const arrow::Array& array, Outgoing& message) {
  if (array.type_id() != arrow::Type::INT64 || array.null_count() > 0) return false;
  const std::int64_t* wide = static_cast<const arrow::Int64Array&>(array).raw_values();
  const auto size = static_cast<size_t>(array.length());
  std::vector<std::uint32_t> narrow(size);
  std::int64_t all = 0;
  for (size_t i = 0; i < size; ++i) {
    all |= wide[i];
    narrow[i] = static_cast<std::uint32_t>(wide[i]);
  }
  if (all >> 32 != 0) return false;
  message.add("I").add(2).add("").add_items(narrow.data(), size);
  return true;
}

void add_column(std::shared_ptr<arrow::Array> array, Outgoing& message) {
  if (add_narrowed(*array, message)) return;
  if (array->offset() != 0) array = checked(arrow::Concatenate({array}));
  const arrow::BufferVector& buffers = array->data()->buffers;
  message.add(format_of(*array->type())).add(buffers.size());
  for (const auto& buffer : buffers) {
    const bool needless = !buffer || (&buffer == buffers.data() && array->null_count() == 0);
    message.add(needless ? std::string_view() : std::string_view(*buffer));
  }
}

class Server {
 public:
  void serve(Incoming message) {
    switch (message.kind()) {
      case Kind::open:
        return open(std::string(message.part()));
      case Kind::read:
        return read(message);
      case Kind::create:
        return create(message);
      case Kind::batch:
        return write(message);
      case Kind::filter:
        return start_filter(message);
      case Kind::verdicts: {
        const std::string_view stays = message.part();
        return filter_->take(stays, message.part());
      }
      default:
        if (filter_) {
          filter_->finish();
        } else {
          output_->finish();
        }
        return reply(Outgoing(Kind::done));
    }
  }

  [[nodiscard]] bool reads() const { return !output_; }

 private:
  void open(const std::string& path) {
    input_.reset();
    input_ = std::make_unique<InputFile>(path, InputFile::Types::plain);
    Outgoing message(Kind::schema);
    message.add(static_cast<std::uint64_t>(input_->rows()));
    std::vector<std::pair<std::string, std::string>> notes;
    if (input_->schema()->metadata()) notes = input_->schema()->metadata()->sorted_pairs();
    std::erase_if(notes, [](const auto& note) { return !note.first.starts_with("slim."); });
    message.add(notes.size());
    for (const auto& [key, value] : notes) message.add(key).add(value);
    for (const auto& field : input_->schema()->fields())
      message.add(field->name()).add(format_of(*field->type()));
    reply(message);
  }

  void read(Incoming& request) {
    const bool glance = request.number() != 0;
    std::vector<int> columns;
    while (!request.at_end()) columns.push_back(static_cast<int>(request.number()));
    input_->start(columns, glance ? 1 << 12 : 1 << 15);
    while (const Batch batch = input_->next()) {
      Outgoing message(Kind::batch);
      message.add(static_cast<std::uint64_t>(batch->num_rows()));
      for (const auto& column : batch->columns()) add_column(column, message);
      reply(message);
      if (glance) break;
    }
    reply(Outgoing(Kind::done));
  }

  void create(Incoming& request) {
    const auto notes = std::make_shared<arrow::KeyValueMetadata>();
    for (std::uint64_t count = request.number(); count > 0; --count) {
      const std::string key(request.part());
      notes->Append(key, std::string(request.part()));
    }
    arrow::FieldVector fields;
    while (!request.at_end()) {
      const std::string name(request.part());
      fields.push_back(arrow::field(name, type_of(request.part()), false));
    }
    output_ = std::make_unique<OutputFile>(arrow::schema(fields, notes));
  }

  void write(Incoming& batch) {
    const auto rows = static_cast<std::int64_t>(batch.number());
    arrow::ArrayVector columns;
    while (!batch.at_end()) {
      const auto type = type_of(batch.part());
      arrow::BufferVector buffers(batch.number());
      // Copied, since Arrow wants them aligned.
      for (auto& buffer : buffers) buffer = arrow::Buffer::FromString(std::string(batch.part()));
      buffers[0] = nullptr;
      columns.push_back(arrow::MakeArray(arrow::ArrayData::Make(type, rows, buffers, 0)));
    }
    output_->write(columns, rows);
  }

  void start_filter(Incoming& request) {
    input_.reset();
    const std::string added(request.part());
    std::vector<std::string> paths;
    while (!request.at_end()) paths.emplace_back(request.part());
    filter_ = std::make_unique<RowFilter>(std::move(paths), added);
  }

  std::unique_ptr<InputFile> input_;
  std::unique_ptr<OutputFile> output_;
  std::unique_ptr<RowFilter> filter_;
};

/// libparquet's messages can hold line breaks and bytes of the file.
std::string one_line(std::string text) {
  for (char& c : text) c = c < ' ' || c > '~' ? ' ' : c;
  return text.substr(0, text.find_last_not_of(" .") + 1);
}

/// Failed allocations reach us as exceptions of several types, or wrapped in other errors' text.
bool means_no_memory(const std::string& cause) {
  return cause.find("bad_alloc") != std::string::npos ||
         cause.find("Out of memory") != std::string::npos ||
         cause.find("not enough memory") != std::string::npos;
}

/// Serves until something fails, and returns the message that says what.
Outgoing serve_all(Server& server) {
  try {
    for (;;) server.serve(Incoming(STDIN_FILENO, [] {}));
  } catch (const Refusal& refusal) {
    return Outgoing(Kind::failure).add(refusal.what());
  } catch (const std::exception& error) {
    const std::string cause = one_line(error.what());
    if (means_no_memory(cause)) return Outgoing(Kind::out_of_memory);
    return Outgoing(Kind::failure)
        .add(server.reads()
                 ? "cannot be read as Parquet; it may be cut short or damaged (" + cause + ")"
                 : "cannot be written as Parquet (" + cause + ")");
  }
}

}  // namespace
}  // namespace slim::helper

int main(int count, char** arguments) {
  using namespace slim::helper;
  if (count != 3 || arguments[1] != kProtocol) {
    std::fputs("slim-parquet is started by slim-stream of the same version, and not by hand\n",
               stderr);
    return 2;
  }
  // Ends without destructors: those of an unfinished output would go on to write its footer.
  try {
    limit_memory(std::strtoull(arguments[2], nullptr, 10));
    Server server;
    reply(serve_all(server));
    std::_Exit(1);
  } catch (...) {
    std::_Exit(1);  // The library has gone.
  }
}
