// Jobs, graphs and errors.
#include "algorithms/algorithm_table.hpp"
#include "base/checksum.hpp"
#include "base/fail.hpp"
#include "base/text.hpp"
#include "formats/format.hpp"
#include "python/core/binding.hpp"
#include "schemes/scheme_table.hpp"
#include "store/tables/store_data.hpp"
#include "system/temporaries.hpp"

namespace slim::python {
namespace {

/// Raises the package's exception for each kind of error.
void translate(std::exception_ptr thrown) {  // NOLINT(performance-unnecessary-value-param)
  try {
    if (thrown) std::rethrow_exception(thrown);
  } catch (const Error& error) {
    const char* kind = error.kind() == Error::Kind::usage    ? "usage"
                       : error.kind() == Error::Kind::memory ? "memory"
                                                             : "input";
    const py::object exception =
        py::module_::import("slim_stream._errors").attr("error_of")(kind, text_of(error.what()));
    PyErr_SetObject(py::type::of(exception).ptr(), exception.ptr());
  }
}

/// A child that is forked while another thread initializes a static would wait for it forever.
void initialize_tables() {
  algorithm_table();
  checksum("", 0);
  formats::format_table();
  scheme_table();
}

}  // namespace

Job::Job(u64 memory, unsigned threads, u64 seed, const std::string& scratch) {
  Settings settings{memory, threads, seed, scratch};
  settings.on_notice = [news = news_](const std::string& text) {
    const std::lock_guard lock(news->mutex);
    news->notices.push_back(text);
  };
  settings.on_progress = [news = news_](const Progress& now) {
    const std::lock_guard lock(news->mutex);
    news->progress.emplace(now.phase, now.unit, now.done, now.total);
    if (now.finished) news->progress.reset();
  };
  context = make_process_owned<Context>(std::move(settings));
}

py::list Job::take_notices() {
  std::unique_lock lock(news_->mutex);
  const std::vector<std::string> notices = std::exchange(news_->notices, {});
  lock.unlock();
  py::list texts;
  for (const std::string& notice : notices) texts.append(text_of(notice));
  return texts;
}

py::object Job::progress() {
  std::unique_lock lock(news_->mutex);
  const auto progress = news_->progress;
  lock.unlock();
  return py::cast(progress);
}

Graph::Graph(Store store) : store_(make_process_owned<Store>(std::move(store))) {}

Store Graph::open() const {
  if (!store_) fail_usage("the graph has been closed");
  const fs::path& folder = store_->data().folder;
  const Store now = Store::open(folder);
  if (now.info().digest != store_->info().digest)
    fail("{} has been replaced since it was loaded; load it again", folder.string());
  if (origin_.is_inherited()) {  // One of the parent's threads may have held the store's mutex.
    store_ = make_process_owned<Store>(now);
    origin_ = {};
  }
  return *store_;
}

py::dict Graph::info() const { return info_dict(open().info()); }

void Graph::close() { store_.reset(); }

std::shared_ptr<py::object> shared_object(py::object object) {
  return {new py::object(std::move(object)), [](py::object* held) {
            const py::gil_scoped_acquire gil;
            delete held;
          }};
}

py::str text_of(std::string_view bytes) {
  return py::bytes(bytes.data(), bytes.size()).attr("decode")("utf-8", "backslashreplace");
}

py::dict info_dict(const StoreInfo& info) {
  using namespace py::literals;
  py::list history;
  for (const StageRecord& stage : info.history) {
    py::list guarantees;
    for (const auto& [kind, bound] : stage.guarantees)
      guarantees.append(py::dict("kind"_a = to_string(kind), "bound"_a = bound));
    history.append(py::dict(
        "scheme"_a = stage.scheme, "parameters"_a = stage.parameters, "seed"_a = stage.seed,
        "vertices_before"_a = stage.vertices_before, "edges_before"_a = stage.edges_before,
        "guarantees"_a = guarantees, "facts"_a = stage.facts,
        "task"_a = stage.task.empty() ? py::object(py::none()) : text_of(stage.task)));
  }
  return py::dict("vertices"_a = info.vertices, "edges"_a = info.edges,
                  "self_loops"_a = info.self_loops, "directed"_a = info.directed,
                  "weighted"_a = info.weights != WeightKind::none,
                  "weights"_a = to_string(info.weights), "reweighted"_a = info.reweighted,
                  "ids"_a = info.named ? "names" : "numbers", "bytes"_a = info.bytes,
                  "digest"_a = info.digest, "history"_a = history);
}

}  // namespace slim::python

PYBIND11_MODULE(_core, module) {
  using namespace slim::python;
  py::register_local_exception_translator(translate);
  initialize_tables();
  module.attr("version") = SLIM_VERSION;
  module.def("parse_size", slim::parse_size);
  const auto clear_scratch = [] { slim::remove_temporaries(); };
  module.def("clear_scratch", clear_scratch);
  Py_AtExit(clear_scratch);  // Python never drops what its daemon threads hold.
  py::class_<Job>(module, "Job")
      .def(py::init<slim::u64, unsigned, slim::u64, const std::string&>())
      .def("cancel", [](Job& job) { job.context->cancel(); })
      .def("take_notices", &Job::take_notices)
      .def("progress", &Job::progress);
  py::class_<Graph>(module, "Store")
      .def("info", &Graph::info)
      .def("merges_vertices",
           [](const Graph& graph) { return slim::manifest_of(graph.open()).merged.count > 0; })
      .def("close", &Graph::close);
  bind_inputs(module);
  bind_outputs(module);
  bind_analysis(module);
  bind_index(module);
}
