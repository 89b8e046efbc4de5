// Writing Arrow's C stream interface. A consumer may move any child out of its parent and release
// the two apart, so each structure owns what it points to.
#include <cerrno>

#include "formats/table/table.hpp"
#include "slim/arrow.hpp"
#include "traverse/export/export_stream.hpp"

namespace slim {
namespace {

/// What an `ArrowSchema` or an `ArrowArray` points to.
template <typename Structure>
struct Holdings {
  std::vector<Structure> children{};
  std::vector<Structure*> pointers{};
  std::shared_ptr<const void> values{};
  std::vector<std::int32_t> offsets{};
  std::string text{};
  std::vector<const void*> buffers{nullptr};  ///< The first is the validity bitmap.

  ~Holdings() {
    for (Structure& child : children) {
      if (child.release != nullptr) child.release(&child);
    }
  }

  /// Makes `structure` the owner of new holdings, with blank children.
  static Holdings& attach(Structure& structure, size_t children) {
    auto holdings = std::make_unique<Holdings>();
    holdings->children.resize(children);
    for (Structure& child : holdings->children) holdings->pointers.push_back(&child);
    structure = {};
    structure.n_children = static_cast<i64>(children);
    structure.children = holdings->pointers.data();
    structure.release = [](Structure* self) {
      delete static_cast<Holdings*>(self->private_data);
      self->release = nullptr;
    };
    structure.private_data = holdings.get();
    return *holdings.release();
  }
};

Holdings<ArrowArray>& start_array(ArrowArray& array, size_t length, size_t buffers,
                                  size_t children = 0) {
  auto& holdings = Holdings<ArrowArray>::attach(array, children);
  holdings.buffers.resize(buffers);
  array.length = static_cast<i64>(length);
  array.n_buffers = static_cast<i64>(buffers);
  array.buffers = holdings.buffers.data();
  return holdings;
}

template <typename Number>
void give_column(std::vector<Number>& numbers, ArrowArray& array) {
  auto& holdings = start_array(array, numbers.size(), 2);
  holdings.buffers[1] = numbers.data();
  holdings.values = std::make_shared<std::vector<Number>>(std::move(numbers));
}

void give_column(std::vector<std::string>& names, ArrowArray& array) {
  auto& holdings = start_array(array, names.size(), 3);
  holdings.offsets.push_back(0);
  for (const std::string& name : names)
    holdings.offsets.push_back(static_cast<std::int32_t>((holdings.text += name).size()));
  holdings.buffers[1] = holdings.offsets.data();
  holdings.buffers[2] = holdings.text.data();
}

std::string format_metadata(const typed::TableNotes& notes) {
  std::string bytes;
  const auto put = [&](size_t size) {
    const auto number = static_cast<u32>(size);
    bytes.append(reinterpret_cast<const char*>(&number), sizeof number);
  };
  put(notes.size());
  for (const auto& [key, value] : notes) {
    for (const std::string* text : {&key, &value}) {
      put(text->size());
      bytes += *text;
    }
  }
  return bytes;
}

class EdgeStream {
 public:
  EdgeStream(std::shared_ptr<Context> context, const Store& graph, const ReadOptions& options)
      : context_(std::move(context)), reader_(*context_, graph, within_offsets(options)) {
    const bool weighted = exports_weights(graph.info(), options.weights);
    const char* ids = options.renumber ? "l" : typed::arrow_id_format(graph);
    fields_ = {{"source", ids}, {"target", ids}};
    if (weighted) fields_.emplace_back("weight", "g");
    if (options.factors) fields_.emplace_back("factor", "g");
    metadata_ = format_metadata(typed::notes_of(graph.info(), weighted));
  }

  void describe(ArrowSchema& schema) const {
    auto& holdings = Holdings<ArrowSchema>::attach(schema, fields_.size());
    holdings.text = metadata_;
    schema.format = "+s";
    schema.name = "";
    schema.metadata = holdings.text.data();
    for (size_t i = 0; i < fields_.size(); ++i) {
      ArrowSchema& child = holdings.children[i];
      Holdings<ArrowSchema>::attach(child, 0);
      std::tie(child.name, child.format) = fields_[i];
    }
  }

  void next(ArrowArray& array) {
    array = {};
    Edges edges;
    if (!reader_.next(edges)) return;
    auto child = start_array(array, edges.size(), 1, fields_.size()).children.begin();
    const auto give = [&](auto& column) {
      if (!column.empty()) give_column(column, *child++);
    };
    give(edges.sources);
    give(edges.targets);
    give(edges.source_names);
    give(edges.target_names);
    give(edges.weights);
    give(edges.factors);
  }

  /// Runs `work` on the stream's state. No exception may cross the interface.
  template <typename Work>
  static int guarded(ArrowArrayStream* stream, Work work) {
    EdgeStream& self = of(stream);
    try {
      work(self);
      return 0;
    } catch (const std::exception& error) {
      self.last_error = error.what();
      return EIO;
    }
  }

  static EdgeStream& of(ArrowArrayStream* stream) {
    return *static_cast<EdgeStream*>(stream->private_data);
  }

  std::string last_error;

 private:
  /// The names of a batch must stay below 2 GiB.
  static ReadOptions within_offsets(ReadOptions options) {
    options.batch_edges = std::min<size_t>(options.batch_edges, INT32_MAX / kMaxNameBytes);
    return options;
  }

  std::shared_ptr<Context> context_;
  EdgeReader reader_;
  std::vector<std::pair<const char*, const char*>> fields_;  ///< Names and formats.
  std::string metadata_;
};

}  // namespace

void export_arrow(std::shared_ptr<Context> context, const Store& graph, ArrowArrayStream* stream,
                  const ReadOptions& options) {
  stream->private_data = new EdgeStream(std::move(context), graph, options);
  stream->get_schema = [](ArrowArrayStream* self, ArrowSchema* schema) {
    return EdgeStream::guarded(self, [&](EdgeStream& edges) { edges.describe(*schema); });
  };
  stream->get_next = [](ArrowArrayStream* self, ArrowArray* array) {
    return EdgeStream::guarded(self, [&](EdgeStream& edges) { edges.next(*array); });
  };
  stream->get_last_error = [](ArrowArrayStream* self) {
    return EdgeStream::of(self).last_error.c_str();
  };
  stream->release = [](ArrowArrayStream* self) {
    delete &EdgeStream::of(self);
    self->release = nullptr;
  };
}

}  // namespace slim
