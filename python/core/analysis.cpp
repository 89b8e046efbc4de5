// Schemes, algorithms, `check` and `sweep`. Results leave as plain dictionaries.
#include "check/metrics/key_metrics.hpp"
#include "check/report/findings.hpp"
#include "check/report/report.hpp"
#include "check/stage_loss.hpp"
#include "jobs/results/column_output.hpp"
#include "python/core/binding.hpp"
#include "schemes/scheme_table.hpp"
#include "slim/schemes.hpp"
#include "slim/size.hpp"
#include "slim/task_schemes.hpp"
#include "system/runtime.hpp"

namespace slim::python {
namespace {

using namespace py::literals;
using Texts = std::vector<std::string>;

std::unique_ptr<Graph> compress(Job& job, const Graph& graph, const Texts& specs) {
  const std::vector<Scheme> schemes(specs.begin(), specs.end());
  Store store = graph.open();
  const WithoutGil release;
  const StoreInfo before = store.info();
  for (const Scheme& scheme : schemes) store = scheme.apply(*job.context, store);
  warn_if_poor(*job.context, before, store.info());
  return std::make_unique<Graph>(store);
}

std::unique_ptr<Graph> compress_within(Job& job, const Graph& graph, const Texts& specs,
                                       const std::string& size) {
  const Store store = graph.open();
  const WithoutGil release;
  const Store small = compress_to_size(*job.context, store, SizeLimit(size), specs).graph;
  warn_if_poor(*job.context, store.info(), small.info());
  return std::make_unique<Graph>(small);
}

/// The spec for the task, which the job's stages then record. `sized` is any spec with the size.
std::string choose(Job& job, const Graph& graph, const std::string& name,
                   const std::optional<std::string>& sized) {
  const Task task = task_named(name);
  const Store store = graph.open();
  const auto edges = sized ? edges_asked_of(Scheme(*sized), store.info()) : std::nullopt;
  const SchemeChoice choice =
      released([&] { return choose_scheme(*job.context, store, task, edges); });
  job.context->runtime().task = name;
  return choice.spec;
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
  options.schemes = given<Texts>(values, "schemes").value_or(options.schemes);
  options.keeps = given<std::vector<double>>(values, "keep").value_or(options.keeps);
  validate_sweep(options);
  const Store store = graph.open();
  const SweepResult result = released([&] { return sweep(*job.context, store, options); });
  py::list points;
  for (const SweepPoint& point : result.points) {
    py::object report = py::none();
    if (point.refused.empty()) report = check_dict(point.check, point.spec);
    points.append(py::dict("scheme"_a = point.scheme, "keep"_a = point.keep, "spec"_a = point.spec,
                           "searched"_a = point.searched, "refused"_a = text_of(point.refused),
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
  module.def("check_scheme", [](const std::string& spec) { return Scheme(spec).spec(); });
  module.def("scheme_for", [](const std::string& task) { return scheme_for(task_named(task)); });
  module.def("choose_scheme", choose);
  module.def("compress", compress);
  module.def("check_size", [](const std::string& size) { std::ignore = SizeLimit(size); });
  module.def("compress_within", compress_within);
  module.def("run", run);
  module.def("check", check);
  module.def("sweep", sweep_graph);
}

}  // namespace slim::python
