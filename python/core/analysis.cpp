// Schemes, algorithms, `check` and `sweep`. Results leave as plain dictionaries.
#include <fmt/core.h>

#include <unordered_map>

#include "base/text.hpp"
#include "check/metrics/key_metrics.hpp"
#include "check/report/findings.hpp"
#include "check/report/report.hpp"
#include "check/stage_loss.hpp"
#include "formats/vertices/vertex_file.hpp"
#include "jobs/results/column_output.hpp"
#include "jobs/subgraph/subgraph.hpp"
#include "kernels/edge/size_errors.hpp"
#include "kernels/vertex/always.hpp"
#include "python/core/binding.hpp"
#include "schemes/scheme_table.hpp"
#include "slim/schemes.hpp"
#include "slim/size.hpp"
#include "slim/task_schemes.hpp"
#include "store/tables/ids.hpp"
#include "system/progress.hpp"
#include "system/runtime.hpp"

namespace slim::python {
namespace {

using namespace py::literals;
using Texts = std::vector<std::string>;

/// Joins the ids to the vertices in one scan, which needs no index.
formats::ListedVertices listed_vertices(Context& context, const Store& graph, const Texts& ids) {
  std::unordered_map<std::string_view, bool> is_known;
  for (const std::string& id : ids) is_known[id] = false;
  std::vector<Vertex> vertices;
  IdCursor cursor(graph);
  for (Vertex vertex = 0; cursor.next(); ++vertex, check_cancelled(context)) {
    const auto found = is_known.find(cursor.text());
    if (found == is_known.end()) continue;
    found->second = true;
    vertices.push_back(vertex);
  }
  formats::ListedVertices listed{vertex_set(context, graph, vertices)};
  for (const std::string& id : ids) {
    if (!is_known[id] && listed.unknown++ == 0)
      listed.first_unknown = formats::unknown_vertex(graph, id);
  }
  return listed;
}

/// The vertices to spare, if there are any: a file's, or these.
struct Always {
  explicit Always(const py::dict& values)
      : file(given<std::string>(values, "always_file")), ids(given<Texts>(values, "always_ids")) {}

  /// The context's schemes spare them for as long as the result lives.
  [[nodiscard]] std::unique_ptr<SparedVertices> apply(Context& context, const Store& graph) const {
    if (!file && !ids) return nullptr;
    const formats::ListedVertices listed = file ? formats::read_vertex_file(context, graph, *file)
                                                : listed_vertices(context, graph, *ids);
    if (listed.unknown > 0) {
      notice(context, fmt::format("{}; ids that the graph lacks are left out: {}",
                                  listed.first_unknown, format_count(listed.unknown)));
    }
    return std::make_unique<SparedVertices>(context, graph, listed.members);
  }

  std::optional<std::string> file;
  std::optional<Texts> ids;
};

/// The bounds on the result of a chain of schemes, which go to the last of them.
struct Bounds {
  explicit Bounds(const py::dict& values)
      : edges(given<std::string>(values, "edges")),
        vertices(given<std::string>(values, "vertices")),
        bytes(given<std::string>(values, "size")) {}

  [[nodiscard]] std::string added_to(std::string spec) const {
    if (edges) spec = with_parameter(spec, *edges);
    if (!vertices) return spec;
    refuse_unless_by_vertices(spec);
    return with_parameter(spec, "vertices=" + *vertices);
  }

  std::optional<std::string> edges;  ///< As a parameter: "keep=0.3" or "edges=1000".
  std::optional<std::string> vertices;
  std::optional<std::string> bytes;
};

/// Throws the usage errors that need no graph to find.
void check_compression(const py::dict& values) {
  const Bounds bounds(values);
  const Always always(values);
  auto specs = values["schemes"].cast<Texts>();
  if (const auto task = given<std::string>(values, "task")) {
    const std::string usual = scheme_for(task_named(*task));
    specs = {bounds.vertices ? "coarsen" : usual};  // It stands in for the choice.
  }
  if (always.file || always.ids) std::ranges::for_each(specs, refuse_unless_sparing);
  specs.back() = bounds.added_to(specs.back());
  if (bounds.bytes) {
    std::ignore = SizeLimit(*bounds.bytes);
    specs.pop_back();
  }
  for (const std::string& spec : specs) std::ignore = Scheme(spec);
}

Store compress_with(Context& context, Store graph, Texts specs, const Bounds& bounds) {
  specs.back() = bounds.added_to(specs.back());
  if (bounds.bytes) return compress_to_size(context, graph, SizeLimit(*bounds.bytes), specs).graph;
  for (const std::string& spec : specs) graph = Scheme(spec).apply(context, graph);
  return graph;
}

/// Chooses the scheme. If that cannot get so small, one that lets vertices go takes over.
Store compress_for(Task task, Context& context, const Store& graph, const Bounds& bounds) {
  const auto compress_by = [&](const std::string& spec) {
    context.runtime().task = to_string(task);
    return compress_with(context, graph, {spec}, bounds);
  };
  const std::string fewer = choose_vertex_scheme(graph, task).spec;
  if (bounds.vertices) return compress_by(fewer);
  const auto edges = bounds.edges ? edges_asked_of(Scheme(bounds.added_to("uniform")), graph.info())
                                  : std::nullopt;
  const std::string chosen = choose_scheme(context, graph, task, edges).spec;
  try {
    if (chosen != fewer) return compress_by(chosen);
  } catch (const TooFewEdges&) {  // The other scheme reaches any size.
  }
  if (fewer != scheme_for(task))
    notice(context, "so few edges cannot connect all the vertices; turning to --scheme " + fewer);
  return compress_by(fewer);
}

std::unique_ptr<Graph> compress(Job& job, const Graph& graph, const py::dict& values) {
  const Bounds bounds(values);
  const Always always(values);
  const auto specs = values["schemes"].cast<Texts>();
  const auto task = given<std::string>(values, "task");
  const Store store = graph.open();
  const WithoutGil release;
  Context& context = *job.context;
  const auto spared = always.apply(context, store);
  const Store small = task ? compress_for(task_named(*task), context, store, bounds)
                           : compress_with(context, store, specs, bounds);
  warn_if_poor(context, store.info(), small.info());
  return std::make_unique<Graph>(small);
}

AlgorithmOptions algorithm_options(const py::dict& values) {
  AlgorithmOptions options;
  options.sources = given<Texts>(values, "sources").value_or(Texts());
  options.samples = given<u64>(values, "samples").value_or(0);
  options.iterations = given<unsigned>(values, "iterations");
  options.damping = given<double>(values, "damping").value_or(options.damping);
  options.exact = given<bool>(values, "exact").value_or(false);
  if (const auto file = given<std::string>(values, "labels")) options.labels = labels_in(*file);
  options.columns = given<bool>(values, "columns").value_or(true);
  options.estimate = given<bool>(values, "estimate").value_or(true);
  return options;
}

CheckOptions check_options(const py::dict& values) {
  CheckOptions options{.algorithms = given<Texts>(values, "algorithms").value_or(Texts()),
                       .algorithm_options = algorithm_options(values)};
  for (const std::string& text : given<Texts>(values, "require").value_or(Texts()))
    options.requirements.emplace_back(text);
  if (const auto task = given<std::string>(values, "task")) options.task = task_named(*task);
  return options;
}

py::dict run(Job& job, const std::string& name, const Graph& graph, const py::dict& values) {
  const AlgorithmOptions options = algorithm_options(values);
  const Store store = graph.open();
  const AlgorithmResult result =
      released([&] { return run_algorithm(*job.context, name, store, options); });
  py::dict figures;
  for (const auto& figure : result.figures) figures[py::str(figure.name)] = figure.value;
  py::list columns;
  for (const auto& column : result.columns) {
    std::vector<double> numbers(column.values.size());
    released([&] { column.values.read(0, numbers); });
    columns.append(py::make_tuple(column.name, array_of(std::move(numbers)), column.of_vertices));
  }
  py::object estimate = py::none();
  if (const auto& found = result.estimate)
    estimate = py::make_tuple(found->figure, found->value, found->low, found->high);
  return py::dict("algorithm"_a = result.algorithm, "figures"_a = figures, "columns"_a = columns,
                  "sources"_a = ids_of(store, result.sources),
                  "exactness"_a = to_string(result.exactness), "method"_a = result.method,
                  "caveat"_a = result.caveat, "estimate"_a = estimate,
                  "no_estimate"_a = text_of(result.no_estimate));
}

py::dict check_dict(const CheckResult& result, const std::string& name) {
  py::dict metrics;
  py::dict skipped;
  std::string_view note;
  for (const Comparison& comparison : result.comparisons) {
    if (comparison.skipped.empty() && ignores_weights(result, comparison)) note = kDegreesNote;
    if (!comparison.skipped.empty())
      skipped[py::str(comparison.algorithm)] = text_of(comparison.skipped);
    for (const auto& [metric, value] : comparison.values())
      metrics[py::str(comparison.algorithm + "." + metric)] = value;
  }
  py::list guarantees;
  for (const GuaranteeResult& tested : result.guarantees) {
    guarantees.append(py::dict("kind"_a = to_string(tested.guarantee.kind),
                               "bound"_a = tested.guarantee.bound,
                               "verdict"_a = to_string(tested.verdict),
                               "sampled"_a = tested.sampled, "detail"_a = text_of(tested.detail)));
  }
  py::dict requirements;
  for (const RequirementResult& bound : result.requirements)
    requirements[py::str(bound.text)] = bound.met;
  std::string summary = plain_verdict(result);
  for (const std::string& sentence : plain_findings(result)) summary += "\n" + sentence;
  const auto name_or_none = [](const auto& value) -> py::object {
    if (!value) return py::none();
    return py::cast(to_string(*value));
  };
  return py::dict("metrics"_a = metrics, "summary"_a = text_of(summary), "note"_a = note,
                  "passed"_a = result.passed(), "skipped"_a = skipped, "guarantees"_a = guarantees,
                  "requirements"_a = requirements, "grade"_a = name_or_none(result.grade),
                  "graded_by"_a = result.graded_by, "advice"_a = text_of(result.advice),
                  "task"_a = name_or_none(result.task), "foreign_edges"_a = result.foreign_edges,
                  "missing_vertices"_a = result.missing_vertices,
                  "html"_a = text_of(check_report(result, "original", name)));
}

py::dict check(Job& job, const Graph& original, const Graph& compressed, const py::dict& values) {
  const CheckOptions options = check_options(values);
  const Store before = original.open();
  const Store after = compressed.open();
  return check_dict(released([&] { return Checker(*job.context, before, options).check(after); }),
                    "compressed");
}

py::dict sweep_graph(Job& job, const Graph& graph, const py::dict& values) {
  SweepOptions options{.check = check_options(values)};
  const Always always(values);
  const Store store = graph.open();
  options.by_vertices = values["by_vertices"].cast<bool>();
  if (options.by_vertices) {
    options.schemes = {"miniature", "coarsen", "coarsen:singles=0.5"};
    if (const auto task = options.check.task)
      options.schemes.insert(options.schemes.begin(), choose_vertex_scheme(store, *task).spec);
  }
  options.schemes = given<Texts>(values, "schemes").value_or(options.schemes);
  options.keeps = given<std::vector<double>>(values, "keep").value_or(options.keeps);
  if (always.file || always.ids) std::ranges::for_each(options.schemes, refuse_unless_sparing);
  validate_sweep(options);
  const SweepResult result = released([&] {
    const auto spared = always.apply(*job.context, store);
    return sweep(*job.context, store, options);
  });
  py::list points;
  for (const SweepPoint& point : result.points) {
    py::object report = py::none();
    if (point.refused.empty()) report = check_dict(point.check, point.spec);
    points.append(py::dict("scheme"_a = point.scheme, "keep"_a = point.keep, "spec"_a = point.spec,
                           "searched"_a = point.searched, "refused"_a = text_of(point.refused),
                           "vertices"_a = point.check.compressed.vertices,
                           "edges"_a = point.check.compressed.edges,
                           "bytes"_a = point.check.compressed.bytes, "seconds"_a = point.seconds,
                           "report"_a = report));
  }
  return py::dict("points"_a = points, "chosen"_a = result.chosen,
                  "store"_a = result.graph ? std::make_unique<Graph>(*result.graph) : nullptr,
                  "html"_a = text_of(sweep_report(result, "graph", "")));
}

}  // namespace

void bind_analysis(py::module_& module) {
  module.def("check_compression", check_compression);
  module.def("compress", compress);
  module.def("run", run);
  module.def("check", check);
  module.def("sweep", sweep_graph);
}

}  // namespace slim::python
