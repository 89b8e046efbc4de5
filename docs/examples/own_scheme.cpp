#include <cmath>
#include <slim/passes.hpp>
#include <slim/schemes.hpp>

#include "example.hpp"

// A vertex's reach is the sum of its neighbours' degrees. Keeps the edges whose ends reach least.
slim::Store outskirts(slim::Context& context, const slim::Store& graph,
                      const slim::Arguments& arguments) {
  using Reach = std::uint64_t;
  const slim::EdgePasses edges(context, graph);
  const slim::VertexArray<Reach> reach(context, graph.info().vertices);
  edges.for_each(
      {.name = "summing the reach", .degrees = true},
      [](const slim::Edge& edge, slim::Sum<Reach> at_source, slim::Sum<Reach> at_target) {
        at_source += edge.target_degree();
        at_target += edge.source_degree();
      },
      reach.sum_at_source(), reach.sum_at_target());

  const double wanted = arguments.real("keep") * static_cast<double>(graph.info().edges);
  return edges.keep_best(
      slim::stage_of(arguments), {.edges = static_cast<std::uint64_t>(std::llround(wanted))},
      [](const slim::Edge&, Reach a, Reach b) { return -static_cast<double>(a + b); },
      reach.at_source(), reach.at_target());
}

// Once it is registered, `Scheme` and `SweepOptions::schemes` take its name like any other.
slim::Store compress(slim::Context& context, const slim::Store& graph) {
  slim::register_scheme({.name = "outskirts",
                         .summary = "keeps the edges furthest from the hubs",
                         .guarantee = "exact size",
                         .parameters = {slim::Parameter::share("keep", "the share that stays")},
                         .validate = nullptr,
                         .run = outskirts});
  return slim::Scheme("outskirts:edges=500").apply(context, graph);
}

int main(int argc, char** argv) { return run_example(argc, argv, compress); }
