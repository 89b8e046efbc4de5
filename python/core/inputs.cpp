// Edges on their way in. Whatever Python has becomes a `Table`, so that arrays, frames and Parquet
// files are all checked by the same code.
#include <numeric>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "formats/parquet/parquet.hpp"
#include "jobs/filter/row_verdicts.hpp"
#include "python/core/binding.hpp"
#include "slim/arrow.hpp"
#include "store/tables/store_data.hpp"

namespace slim::python {
namespace {

using typed::Column;
using typed::ColumnType;
using typed::NextBatch;
using typed::Table;
using typed::TableBatch;

ImportOptions import_options(const py::dict& values) {
  ImportOptions options;
  options.directed = given<bool>(values, "directed");
  if (const auto kind = given<std::string>(values, "weights_are"))
    options.weights_are = kind == "lengths" ? WeightKind::lengths : WeightKind::strengths;
  if (const auto rule = given<std::string>(values, "duplicates"))
    options.duplicates = rule == "min"   ? Duplicates::min
                         : rule == "max" ? Duplicates::max
                                         : Duplicates::sum;
  if (const auto ids = given<std::string>(values, "ids")) options.named = ids == "names";
  options.header = given<bool>(values, "header");
  if (const auto text = given<std::string>(values, "delimiter")) {
    if (text->size() == 1) options.delimiter = text->front();
    if (text->size() > 1) options.separator = *text;
  }
  options.decimal_mark = given<char>(values, "decimal_mark");
  for (const auto& [key, flag] : {std::pair{"drop_loops", &options.drop_loops},
                                  {"bipartite", &options.bipartite},
                                  {"ignore_weights", &options.ignore_weights},
                                  {"skip_bad_lines", &options.skip_bad_lines}})
    *flag = given<bool>(values, key).value_or(false);
  for (const auto& [key, text] : {std::pair{"format", &options.format},
                                  {"member", &options.member},
                                  {"encoding", &options.encoding},
                                  {"source_column", &options.source_column},
                                  {"target_column", &options.target_column},
                                  {"weight_column", &options.weight_column}})
    *text = given<std::string>(values, key).value_or("");
  return options;
}

Table stream_table(const std::string& name, const py::capsule& capsule) {
  void* stream = PyCapsule_GetPointer(capsule.ptr(), "arrow_array_stream");
  if (stream == nullptr) throw py::error_already_set();
  return released([&] { return typed::arrow_table(static_cast<ArrowArrayStream*>(stream), name); });
}

/// Reads a table through `open(columns)`, which gives an iterator. `view` makes a batch of each
/// item, or returns false if that has no rows.
auto read_through(py::function open,
                  std::function<bool(const py::object&, size_t, TableBatch&)> view) {
  return [open = shared_object(std::move(open)), view = std::move(view)](
             const std::vector<size_t>& columns, bool /*glance*/) -> NextBatch {
    const py::gil_scoped_acquire gil;
    return
        [items = shared_object((*open)(columns)), view, width = columns.size()](TableBatch& batch) {
          const py::gil_scoped_acquire again;
          for (const py::object next = py::module_::import("builtins").attr("next");;) {
            const py::object item = next(*items, py::none());
            if (item.is_none()) return false;
            if (view(item, width, batch)) return true;
          }
        };
  };
}

/// The items are Arrow streams of one batch, with only the columns that were asked for.
Table streams_table(const std::string& name, const py::capsule& empty, py::function open) {
  Table table = stream_table(name, empty);
  table.read = read_through(std::move(open),
                            [name](const py::object& item, size_t width, TableBatch& batch) {
                              std::vector<size_t> all(width);
                              std::iota(all.begin(), all.end(), size_t{0});
                              return stream_table(name, item).read(all, false)(batch);
                            });
  return table;
}

/// Takes Arrow's format and the array of values; or, for text, the arrays of offsets and of bytes,
/// and the bits that say which values are there.
Column view_arrays(const py::tuple& parts) {
  const auto buffer = [&](size_t at) {
    return static_cast<const u8*>(parts[at].cast<py::array>().data());
  };
  Column column{.type = ColumnType::of_arrow(parts[0].cast<std::string>())};
  column.values = buffer(1);
  column.stride = parts[1].cast<py::array>().strides(0);
  if (parts.size() == 2) return column;
  column.text = {buffer(2)};
  column.valid = buffer(3);
  return column;
}

/// The items are the number of rows, and a list of columns as `view_arrays` takes them.
Table array_table(const std::string& name,
                  const std::vector<std::pair<std::string, std::string>>& fields,
                  py::function open) {
  Table table{name};
  for (const auto& [field, format] : fields)
    table.fields.push_back({field, ColumnType::of_arrow(format)});
  table.read = read_through(std::move(open), [](const py::object& item, size_t, TableBatch& batch) {
    const auto [rows, arrays] = item.cast<std::pair<u64, std::vector<py::tuple>>>();
    batch = {rows, {}, shared_object(item)};
    for (const py::tuple& parts : arrays) batch.columns.push_back(view_arrays(parts));
    return rows > 0;
  });
  return table;
}

/// Calls `use` with each table of a Python iterator. The caller does not hold the GIL.
void for_each_table(const py::iterator& tables, const std::function<void(const Table&)>& use) {
  const py::gil_scoped_acquire gil;
  for (const py::handle table : tables)
    released([&, &own = table.cast<const Table&>()] { use(own); });
}

/// The table has each vertex as an edge to itself.
void add_vertices(Context& context, const Table& table, const ImportOptions& options,
                  GraphSink& sink) {
  const typed::EdgeColumns columns = typed::choose_edge_columns(table, {.named = options.named});
  typed::scan_table(context, table, columns, false, [&](typed::TableEdges& edges) {
    EdgeBatch& batch = edges.batch;
    for (size_t i = 0; i < batch.ends.size(); i += 2) batch.vertices.push_back(batch.ends[i]);
    batch.ends.clear();
    sink.add(batch);
  });
}

/// `count` declares the vertices from 0 on, and `vertices` any others. There is at least one table.
std::unique_ptr<Graph> load_tables(Job& job, const py::iterator& tables, u64 count,
                                   const Table* vertices, const py::dict& values) {
  ImportOptions options = import_options(values);
  const WithoutGil release;
  ImportReport report;
  return std::make_unique<Graph>(build_store(*job.context, options, report, [&](GraphSink& sink) {
    sink.declare_vertices(0, count);
    typed::TableLoader loader(*job.context, options, sink);
    for_each_table(tables, [&](const Table& table) { loader.add(table); });
    loader.finish(report);
    if (vertices != nullptr) add_vertices(*job.context, *vertices, options, sink);
  }));
}

std::unique_ptr<Graph> load_files(Job& job, const std::vector<std::string>& paths,
                                  const py::dict& values) {
  const ImportOptions options = import_options(values);
  const WithoutGil release;
  Store store = load_graph(*job.context, {paths.begin(), paths.end()}, options);
  store.data().folder = fs::absolute(store.data().folder);  // Python may change its directory.
  return std::make_unique<Graph>(store);
}

py::list parquet_files(const std::vector<std::string>& paths, const std::string& format) {
  py::list found;
  for (const fs::path& file : released([&] {
         return formats::parquet_files({paths.begin(), paths.end()}, format);
       }))
    found.append(py::bytes(file.native()));
  return found;
}

/// For each of the table's rows: whether it is an edge of the graph, and its factor.
py::tuple mask(Job& job, const Graph& graph, const Table& table, const py::dict& values) {
  ImportOptions options = import_options(values);
  const Store store = graph.open();
  std::vector<u8> stays;
  std::vector<double> factors;
  released([&] {
    typed::RowVerdicts verdicts(*job.context, store);
    options.bipartite = verdicts.join().bipartite();
    typed::EdgeColumns columns = typed::choose_edge_columns(table, options);
    columns.named = columns.named || store.info().named;
    verdicts.ask(table, columns, false);
    verdicts.join().solve_for_some();
    stays.reserve(verdicts.rows());
    factors.reserve(verdicts.rows());
    Vec<u8> some_stay;
    for (Vec<double> some_factors; verdicts.next(some_stay, some_factors);) {
      stays.insert(stays.end(), some_stay.begin(), some_stay.end());
      factors.insert(factors.end(), some_factors.begin(), some_factors.end());
    }
  });
  return py::make_tuple(array_of(std::move(stays)), array_of(std::move(factors)));
}

}  // namespace

void bind_inputs(py::module_& module) {
  py::class_<Table>(module, "Table")
      .def_static("of_stream", stream_table)
      .def_static("of_streams", streams_table)
      .def_static("of_arrays", array_table);
  module.def("load_tables", load_tables);
  module.def("load_files", load_files);
  module.def("parquet_files", parquet_files);
  module.def("mask", mask);
}

}  // namespace slim::python
