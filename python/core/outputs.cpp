// Edges and ids on their way out.
#include "check/report/report.hpp"
#include "formats/group_map.hpp"
#include "formats/parquet/parquet.hpp"
#include "formats/writing.hpp"
#include "python/core/binding.hpp"
#include "slim/arrow.hpp"
#include "store/tables/ids.hpp"
#include "store/tables/store_data.hpp"
#include "store/tables/vertex_mapping.hpp"
#include "system/progress.hpp"

namespace slim::python {

ExportWeights weights_option(const py::dict& values) {
  const auto name = given<std::string>(values, "weights");
  return name == "input"    ? ExportWeights::input
         : name == "scaled" ? ExportWeights::scaled
         : name == "none"   ? ExportWeights::none
                            : ExportWeights::automatic;
}

namespace {

ReadOptions read_options(const py::dict& values) {
  ReadOptions options{.weights = weights_option(values),
                      .factors = given<bool>(values, "factors").value_or(false),
                      .both_directions = given<bool>(values, "both_directions").value_or(false),
                      .renumber = given<bool>(values, "renumber").value_or(false)};
  options.batch_edges = given<size_t>(values, "size").value_or(options.batch_edges);
  return options;
}

ExportOptions export_options(const py::dict& values) {
  return {.weights = weights_option(values),
          .overwrite = given<bool>(values, "overwrite").value_or(false),
          .format = given<std::string>(values, "format").value_or(""),
          .renumber = given<bool>(values, "renumber").value_or(false),
          .both_directions = given<bool>(values, "both_directions").value_or(false),
          .weight_scale = given<double>(values, "weight_scale"),
          .attributes = given<std::vector<std::string>>(values, "attributes")
                            .value_or(std::vector<std::string>())};
}

/// The sources, targets, weights and factors. Numbers are arrays, and names lists.
py::tuple columns_of(Edges edges) {
  const auto ends = [](std::vector<u64>& numbers, const std::vector<std::string>& names) {
    return names.empty() ? py::object(array_of(std::move(numbers))) : py::cast(names);
  };
  return py::make_tuple(ends(edges.sources, edges.source_names),
                        ends(edges.targets, edges.target_names), array_of(std::move(edges.weights)),
                        array_of(std::move(edges.factors)));
}

class Reader {
 public:
  Reader(Job& job, const Graph& graph, const py::dict& values)
      : context_(job.context),
        reader_(std::make_unique<EdgeReader>(*context_, graph.open(), read_options(values))) {}

  py::object next() {
    Edges edges;
    if (!released([&] { return reader_ && reader_->next(edges); })) return py::none();
    return columns_of(std::move(edges));
  }

  void close() {
    released([&] { reader_.reset(); });
  }

 private:
  std::shared_ptr<Context> context_;
  std::unique_ptr<EdgeReader> reader_;
};

py::capsule arrow_stream(Job& job, const Graph& graph, const py::dict& values) {
  auto stream = std::make_unique<ArrowArrayStream>();
  const py::capsule capsule(stream.get(), "arrow_array_stream", [](PyObject* self) {
    const std::unique_ptr<ArrowArrayStream> owned(
        static_cast<ArrowArrayStream*>(PyCapsule_GetPointer(self, "arrow_array_stream")));
    if (owned->release != nullptr) owned->release(owned.get());
  });
  export_arrow(job.context, graph.open(), stream.release(), read_options(values));
  return capsule;
}

void add_id(const Store& store, IdCursor& cursor, Edges& ids) {
  if (store.info().named) {
    ids.source_names.emplace_back(cursor.text());
  } else {
    ids.sources.push_back(cursor.number());
  }
}

py::object all_ids(Job& job, const Graph& graph) {
  const Store store = graph.open();
  Edges ids;
  released([&] {
    if (!store.info().named) ids.sources.reserve(store.info().vertices);
    for (IdCursor cursor(store); cursor.next(); check_cancelled(*job.context))
      add_id(store, cursor, ids);
  });
  return columns_of(std::move(ids))[0];
}

/// The ids of the vertices that were merged into others, and the numbers of those others.
py::tuple merged_ids(Job& job, const Graph& graph) {
  const Store store = graph.open();
  Edges ids;
  std::vector<Vertex> hosts;
  released([&] {
    for (MergedCursor cursor(store); cursor.next(); check_cancelled(*job.context)) {
      add_id(store, cursor.id(), ids);
      hosts.push_back(cursor.into());
    }
  });
  return py::make_tuple(py::object(columns_of(std::move(ids))[0]), array_of(std::move(hosts)));
}

template <typename T>
std::vector<T> in_memory(const VertexArray<T>& array) {
  std::vector<T> values(array.size());
  array.read(0, values);
  return values;
}

py::array sizes_of_groups(Job& job, const Graph& graph) {
  const Store store = graph.open();
  return array_of(released([&] { return in_memory(group_sizes(*job.context, store)); }));
}

/// For each vertex of `original`, the one of `graph` that it is or is part of, or `kNoVertex`.
py::array vertices_from(Job& job, const Graph& graph, const Graph& original) {
  const Store store = graph.open();
  const Store before = original.open();
  return array_of(released([&] { return in_memory(map_vertices(*job.context, before, store)); }));
}

/// The same for all the ids that the graph knows, its own and the merged ones, in their order.
py::array vertices_of_members(Job& job, const Graph& graph) {
  const Store store = graph.open();
  return array_of(released([&] {
    std::vector<Vertex> vertices;
    vertices.reserve(store.info().vertices + manifest_of(store).merged.count);
    MergedCursor merged(store);
    bool has_merged = merged.next();
    IdCursor own(store);
    for (Vertex vertex = 0; own.next(); ++vertex, check_cancelled(*job.context)) {
      for (; has_merged && std::is_lt(compare_ids(merged.id(), own)); has_merged = merged.next())
        vertices.push_back(merged.into());
      vertices.push_back(vertex);
    }
    for (; has_merged; has_merged = merged.next()) vertices.push_back(merged.into());
    return vertices;
  }));
}

/// Of a graph of numbers that has vertices.
u64 greatest_id(const Graph& graph) {
  const Store store = graph.open();
  return released([&] { return typed::greatest_id(store); });
}

/// pyarrow encodes the bytes. `start(id_format, weighted, notes, write)` returns a function that
/// takes each batch's columns, and None after the last. The caller does not hold the GIL.
void save_parquet(formats::Writing& writing, const py::function& start) {
  formats::ParquetExport table(writing);
  const py::gil_scoped_acquire gil;
  // pyarrow's writer may outlive a failed call, and then writes its footer to nowhere.
  const auto out = std::make_shared<formats::OutputStream*>(&writing.out());
  const py::cpp_function write([alive = std::weak_ptr(out)](const py::bytes& bytes) {
    if (const auto stream = alive.lock()) (*stream)->write(std::string_view(bytes));
  });
  const py::object take = start(table.id_format, writing.weighted(), table.notes, write);
  released([&] {
    table.stream([&](Edges& edges) {
      const py::gil_scoped_acquire again;
      take(columns_of(std::move(edges)));
    });
  });
  take(py::none());
}

bool names_parquet(const std::string& path, const std::string& format) {
  if (!format.empty()) return formats::lower_case(format) == "parquet";
  return std::ranges::count(formats::kParquetExtensions, formats::extension_of(path)) > 0;
}

void save(Job& job, const Graph& graph, const std::string& path, const py::dict& values,
          const std::optional<py::function>& start_parquet) {
  const ExportOptions options = export_options(values);
  const Store store = graph.open();
  const WithoutGil release;
  if (!start_parquet) return export_graph(*job.context, store, path, options);
  formats::check_export(path, options);
  formats::with_group_map(*job.context, store, path, options, [&] {
    formats::Writing writing(*job.context, store, formats::format_named("parquet", true), path,
                             options);
    save_parquet(writing, *start_parquet);
    writing.commit();
  });
}

}  // namespace

void bind_outputs(py::module_& module) {
  py::class_<Reader>(module, "Reader")
      .def(py::init<Job&, const Graph&, const py::dict&>())
      .def("next", &Reader::next)
      .def("close", &Reader::close);
  module.def("arrow_stream", arrow_stream);
  module.def("all_ids", all_ids);
  module.def("merged_ids", merged_ids);
  module.def("group_sizes", sizes_of_groups);
  module.def("vertices_from", vertices_from);
  module.def("vertices_of_members", vertices_of_members);
  module.def("greatest_id", greatest_id);
  module.def("names_parquet", names_parquet);
  module.def("save", save);
  module.def("save_page",
             [](Job& job, const std::string& path, const std::string& page, bool overwrite) {
               released([&] { write_report(*job.context, path, page, overwrite); });
             });
}

}  // namespace slim::python
