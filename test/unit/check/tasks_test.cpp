// The algorithms for users' tasks in any budget and on merged vertices, and sweeps from a program.
// test/cli/test_tasks.py has them against SciPy and igraph.
#include <cmath>

#include "slim/passes.hpp"
#include "slim/schemes.hpp"
#include "slim/sweep.hpp"
#include "support/catch.hpp"
#include "support/fixture.hpp"

namespace slim::test {
namespace {

/// Checks by all five, where each run of `class_size` vertices has one label.
CheckOptions by_tasks(u32 class_size) {
  const auto labels = [class_size](Context& context, const Store& graph) {
    return VertexValues(context, graph.info().vertices, [class_size](Vertex vertex) {
      return std::floor(1.0 * vertex / class_size);
    });
  };
  return {.algorithms = {"strengths", "ppr", "propagation", "communities", "labels"},
          .algorithm_options = {.samples = 9, .iterations = 4, .labels = labels}};
}

}  // namespace

TEST_CASE("the tasks' metrics do not depend on threads or on the room for the vertices") {
  const PlainGraph graph = random_graph(4, 300, 1500, GENERATE(false, true), WeightKind::strengths);
  const std::string spec = GENERATE("spectral:keep=0.5", "collapse:p=0.5");
  CAPTURE(graph.directed, spec);
  const auto figures = [&](const JobOptions& options) {
    Job job(options);
    const Store original = to_store(job, graph);
    const CheckResult check =
        Checker(job, original, by_tasks(100)).check(Scheme(spec).apply(job, original));
    std::vector<double> values;
    for (const Comparison& comparison : check.comparisons) {
      CHECK(comparison.skipped.empty());
      for (const Metric& metric : comparison.metrics) values.push_back(metric.value);
    }
    return values;
  };
  CHECK(figures({.threads = 1}) == figures({.threads = 3, .array_memory = 12000}));
}

TEST_CASE("a registered scheme can be swept, and searched for its smallest graph") {
  const auto keep_first = [](Context& context, const Store& graph, const Arguments& arguments) {
    const auto edges =
        static_cast<u64>(arguments.real("keep") * static_cast<double>(graph.info().edges));
    return EdgePasses(context, graph).keep_best(stage_of(arguments), {edges}, [](const Edge& edge) {
      return -1.0 * edge.source();
    });
  };
  register_scheme({"first-edges",
                   "the edges of the least sources",
                   "an exact size",
                   {Parameter::share("keep", "the share of the edges")},
                   nullptr,
                   keep_first});
  Job job;
  const Store graph = to_store(job, random_graph(1, 200, 2000));
  SweepOptions options{{"first-edges"}, {0.2, 0.5, 0.9}};
  options.check = {.requirements = {Requirement("degrees.ratio>=0.3")}, .task = Task::learning};
  const SweepResult result = sweep(job, graph, options);
  CHECK(result.points[1].spec == "first-edges:keep=0.5");
  CHECK(result.points[1].check.compressed.edges == graph.info().edges / 2);
  CHECK(result.points[0].check.value("propagation.error") >
        result.points[2].check.value("propagation.error"));
  REQUIRE(result.graph);
  CHECK(std::abs(result.points[result.chosen.value()].share() - 0.302) < 0.003);

  options.all_sizes = false;
  const SweepResult shorter = sweep(job, graph, options);
  CHECK(shorter.points.size() == result.points.size() - 1);
  CHECK(shorter.graph.value().info().digest == result.graph->info().digest);
}

}  // namespace slim::test
