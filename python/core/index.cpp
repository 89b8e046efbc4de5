// The index, and what reads it. The calls of `Index` are short and many, so they take no job.
#include "formats/writing.hpp"
#include "jobs/sampling/neighbour_sampler.hpp"
#include "jobs/sampling/random_walks.hpp"
#include "jobs/subgraph/subgraph.hpp"
#include "python/core/binding.hpp"
#include "store/tables/store_data.hpp"
#include "traverse/lists/index_building.hpp"

namespace slim::python {
namespace {

template <typename T>
using Items = py::array_t<T, py::array::c_style>;

template <typename T>
std::span<const T> span_of(const Items<T>& items) {
  return {items.data(), static_cast<size_t>(items.size())};
}

/// A copy, which no other thread of Python can change once it has been checked.
std::vector<Vertex> vertices_of(const Store& store, const Items<Vertex>& items, bool gaps = false) {
  std::vector<Vertex> vertices(items.data(), items.data() + items.size());
  for (const Vertex vertex : vertices) {
    if (vertex >= store.info().vertices && !(gaps && vertex == kNoVertex))
      throw py::index_error("the graph has no vertex number " + std::to_string(vertex));
  }
  return vertices;
}

Arcs arcs_option(const py::dict& values) {
  return given<std::string>(values, "direction") == "in" ? Arcs::in : Arcs::out;
}

/// A mapped index. Its file has a name for as long as it lives, so other processes can open it.
class MappedIndex {
  template <typename Work>
  auto reading(Work work) const {
    return released([&] {
      file_->pages().require_unchanged();
      return work();
    });
  }

 public:
  /// The file at `path`; or else the store's own; or else a temporary one.
  MappedIndex(Job& job, const Graph& graph, const std::optional<std::string>& path) {
    const Store store = graph.open();
    const WithoutGil release;
    path_ = path ? fs::path(*path) : index_path(store);
    if (!path && !has_index(store)) {
      folder_ = make_process_owned<TemporaryFolder>(*job.context);
      path_ = fs::absolute(folder_->path() / "lists.index");
      File file = folder_->create(path_.filename());
      build_index(*job.context, store, file);
      file.close();
    }
    file_ = make_process_owned<IndexFile>(*job.context, store, File::open(path_),
                                          IndexAccess{.map = true});
  }

  [[nodiscard]] py::bytes path() const { return fs::absolute(path_).native(); }

  void verify(Job& job) const {
    reading([&] { file_->pages().verify(*job.context); });
  }

  /// `kNoVertex` stands for an unknown id.
  template <typename Ids>
  [[nodiscard]] py::array find(const Ids& ids) const {
    return array_of(reading([&] {
      std::vector<Vertex> vertices;
      vertices.reserve(ids.size());
      for (const auto& id : ids) vertices.push_back(file_->find(id).value_or(kNoVertex));
      return vertices;
    }));
  }

  [[nodiscard]] py::object ids(const Items<Vertex>& items) const {
    const std::vector<Vertex> vertices = vertices_of(file_->store(), items);
    const auto each = [&](auto id_of) {
      const WithoutGil release;
      file_->pages().require_unchanged();
      std::vector<decltype(id_of(0))> found(vertices.size());
      for (size_t i = 0; i < vertices.size(); ++i) {
        file_->prefetch_number(vertices[std::min(i + kLookAhead, vertices.size() - 1)]);
        found[i] = id_of(vertices[i]);
      }
      return found;
    };
    if (file_->store().info().named) return py::cast(each([&](Vertex v) { return file_->id(v); }));
    return array_of(each([&](Vertex v) { return file_->number(v); }));
  }

  [[nodiscard]] py::array degrees(const Items<Vertex>& items, const py::dict& values) const {
    const std::vector<Vertex> vertices = vertices_of(file_->store(), items);
    const Arcs arcs = arcs_option(values);
    return array_of(reading([&] {
      std::vector<std::int64_t> sizes(vertices.size());
      for (size_t i = 0; i < vertices.size(); ++i) {
        file_->prefetch(vertices[std::min(i + kLookAhead, vertices.size() - 1)], arcs);
        sizes[i] = file_->list(vertices[i], arcs).size;
      }
      return sizes;
    }));
  }

  [[nodiscard]] py::tuple lists(const Items<Vertex>& items, const py::dict& values) const {
    const std::vector<Vertex> vertices = vertices_of(file_->store(), items);
    const Arcs arcs = arcs_option(values);
    const ExportWeights weights = weights_option(values);
    WholeLists all = reading([&] { return whole_lists(*file_, vertices, arcs, weights); });
    return py::make_tuple(array_of(std::move(all.offsets)), array_of(std::move(all.neighbours)),
                          weights_or_none(weights, std::move(all.weights)));
  }

  [[nodiscard]] py::array arcs(const Items<u64>& items) const {
    const std::span<const u64> numbers = span_of(items);
    return array_of(reading([&] { return arcs_numbered(*file_, numbers); }));
  }

  [[nodiscard]] py::dict sample(const Items<Vertex>& items, const py::dict& values) const {
    using namespace py::literals;
    const std::vector<Vertex> seeds = vertices_of(file_->store(), items, true);
    const NeighbourSampling sampling{.fanouts = values["fanouts"].cast<std::vector<std::int64_t>>(),
                                     .arcs = arcs_option(values),
                                     .replace = given<bool>(values, "replace").value_or(false),
                                     .disjoint = given<bool>(values, "disjoint").value_or(false),
                                     .induced = given<bool>(values, "induced").value_or(false),
                                     .weights = weights_option(values),
                                     .seed = values["seed"].cast<u64>()};
    NeighbourSample drawn = reading([&] { return sample_neighbours(*file_, seeds, sampling); });
    const bool out = sampling.arcs == Arcs::out;
    return py::dict("vertices"_a = array_of(std::move(drawn.vertices)),
                    "trees"_a = array_of(std::move(drawn.trees)),
                    "sources"_a = array_of(std::move(out ? drawn.owners : drawn.neighbours)),
                    "targets"_a = array_of(std::move(out ? drawn.neighbours : drawn.owners)),
                    "weights"_a = weights_or_none(sampling.weights, std::move(drawn.weights)),
                    "hop_vertices"_a = drawn.hop_vertices, "hop_edges"_a = drawn.hop_edges);
  }

  [[nodiscard]] py::array walks(const Items<Vertex>& items, u32 steps, u64 seed,
                                const py::dict& values) const {
    const std::vector<Vertex> starts = vertices_of(file_->store(), items);
    const Arcs arcs = arcs_option(values);
    return array_of(reading([&] { return random_walks(*file_, starts, steps, arcs, seed); }));
  }

 private:
  [[nodiscard]] py::object weights_or_none(ExportWeights choice, std::vector<double> all) const {
    if (!ArcWeights(*file_, choice).exist()) return py::none();
    return array_of(std::move(all));
  }

  fs::path path_;
  std::shared_ptr<TemporaryFolder> folder_;
  std::shared_ptr<IndexFile> file_;
};

std::unique_ptr<Graph> subgraph(Job& job, const Graph& graph, const Items<Vertex>& items,
                                const py::dict& values) {
  const Store store = graph.open();
  const std::vector<Vertex> vertices = vertices_of(store, items);
  const auto direction = given<std::string>(values, "direction");
  const Reach reach{.hops = values["hops"].cast<u64>(),
                    .fanout = given<u64>(values, "fanout"),
                    .direction = direction == "in"     ? Direction::in
                                 : direction == "both" ? Direction::both
                                                       : Direction::out};
  std::map<std::string, std::string> parameters;
  if (reach.hops > 0) parameters["hops"] = std::to_string(reach.hops);
  if (reach.fanout) parameters["fanout"] = std::to_string(*reach.fanout);
  const WithoutGil release;
  Context& context = *job.context;
  const VertexSet set = neighbourhood(context, store, vertex_set(context, store, vertices), reach);
  return std::make_unique<Graph>(induced_subgraph(context, store, set, parameters));
}

}  // namespace

void bind_index(py::module_& module) {
  py::class_<MappedIndex>(module, "Index")
      .def(py::init<Job&, const Graph&, const std::optional<std::string>&>())
      .def("path", &MappedIndex::path)
      .def("verify", &MappedIndex::verify)
      .def("find_numbers",
           [](const MappedIndex& index, const Items<u64>& ids) { return index.find(span_of(ids)); })
      .def("find_texts", &MappedIndex::find<std::vector<std::string>>)
      .def("ids", &MappedIndex::ids)
      .def("degrees", &MappedIndex::degrees)
      .def("lists", &MappedIndex::lists)
      .def("arcs", &MappedIndex::arcs)
      .def("sample", &MappedIndex::sample)
      .def("walks", &MappedIndex::walks);
  module.def("open_store",
             [](const std::string& path) { return std::make_unique<Graph>(Store::open(path)); });
  module.def("store_path", [](const Graph& graph) {
    const Store store = graph.open();
    return py::make_tuple(py::bytes(fs::absolute(store.data().folder).native()),
                          store.data().temporary != nullptr);
  });
  module.def("names_store", [](const std::string& path, const std::string& format) {
    return formats::names_a_store(path, {.format = format});
  });
  module.def("has_index", [](const Graph& graph) { return has_index(graph.open()); });
  module.def("write_index", [](Job& job, const Graph& graph, bool overwrite) {
    const Store store = graph.open();
    released([&] { write_index(*job.context, store, overwrite); });
  });
  module.def("subgraph", subgraph);
}

}  // namespace slim::python
