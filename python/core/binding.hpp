// What the parts of the extension module, `slim_stream._core`, share. The module is private and
// thin: python/slim_stream/_core.pyi lists it, and the package around it is the interface.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>
#include <unistd.h>

#include <mutex>

#include "base/types.hpp"
#include "slim/batches.hpp"
#include "system/fork.hpp"

namespace slim::python {

namespace py = pybind11;

/// The context of one call. The work runs on one thread while another asks for its news.
class Job {
 public:
  Job(u64 memory, unsigned threads, u64 seed, const std::string& scratch);

  /// The notices since the last call.
  py::list take_notices();
  /// The running phase's name, unit, work done and total; or None.
  py::object progress();

  std::shared_ptr<Context> context;

 private:
  struct News {
    std::mutex mutex;
    std::vector<std::string> notices;
    std::optional<std::tuple<std::string, std::string, u64, u64>> progress;
  };
  std::shared_ptr<News> news_ = make_process_owned<News>();
};

/// A store that Python holds.
class Graph {
 public:
  explicit Graph(Store store);
  Graph(const Graph&) = delete;

  /// The store, unless it has been closed or its files have been replaced.
  [[nodiscard]] Store open() const;
  [[nodiscard]] py::dict info() const;
  /// Gives up the files. A forked child leaves them alone, since its parent still has them.
  void close();

 private:
  mutable std::shared_ptr<Store> store_;  ///< A forked child opens its own.
  mutable Origin origin_;
};

/// Releases the GIL for a scope. Python ends a daemon thread that asks for it back during the
/// interpreter's exit by unwinding it, which aborts in `py::gil_scoped_release`. Here the thread
/// sleeps until the process ends, as it does from Python 3.14 on.
class WithoutGil {
 public:
  WithoutGil() = default;
  WithoutGil(const WithoutGil&) = delete;
  ~WithoutGil() {
    try {
      PyEval_RestoreThread(thread_);
    } catch (...) {
      for (;;) ::pause();
    }
  }

 private:
  PyThreadState* thread_ = PyEval_SaveThread();
};

/// Runs `work` without the GIL.
template <typename Work>
auto released(Work work) {
  const WithoutGil release;
  return work();
}

/// An object that threads without the GIL may copy and drop.
std::shared_ptr<py::object> shared_object(py::object object);

/// Text from the library, which may quote bytes that are no UTF-8.
py::str text_of(std::string_view bytes);

py::dict info_dict(const StoreInfo& info);
ExportWeights weights_option(const py::dict& values);

/// `values[key]` if it is there and not None.
template <typename T>
std::optional<T> given(const py::dict& values, const char* key) {
  if (!values.contains(key) || values[key].is_none()) return std::nullopt;
  try {
    return values[key].cast<T>();
  } catch (const py::cast_error&) {
    throw py::type_error(std::string(key) + " cannot be " + std::string(py::repr(values[key])));
  }
}

/// A NumPy array that takes the vector over.
template <typename T>
py::array_t<T> array_of(std::vector<T> values) {
  auto owned = std::make_unique<std::vector<T>>(std::move(values));
  const py::capsule owner(owned.get(),
                          [](void* held) { delete static_cast<std::vector<T>*>(held); });
  const std::vector<T>& held = *owned.release();
  return py::array_t<T>(static_cast<py::ssize_t>(held.size()), held.data(), owner);
}

void bind_inputs(py::module_& module);
void bind_outputs(py::module_& module);
void bind_analysis(py::module_& module);
void bind_index(py::module_& module);

}  // namespace slim::python
