// The promises together, on seeded random jobs: a graph, a chain of schemes, a format, a budget and
// a number of threads. SLIM_PROPERTY_SEEDS=N runs more of them than the usual few.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <random>

#include "base/text.hpp"
#include "schemes/scheme_table.hpp"
#include "slim/check.hpp"
#include "slim/io.hpp"
#include "support/catch.hpp"
#include "support/fixture.hpp"
#include "traverse/export/export_stream.hpp"

namespace slim::test::property {
namespace {

class Dice {
 public:
  explicit Dice(u64 seed) : random_(seed) {}

  u32 below(u64 bound) { return static_cast<u32>(random_() % bound); }
  bool one_in(u64 cases) { return below(cases) == 0; }
  template <typename T>
  T pick(const std::vector<T>& choices) {
    return choices[below(choices.size())];
  }

 private:
  std::mt19937_64 random_;
};

/// Edges by the ids of their ends, the lesser first if undirected, with their weights.
using EdgesById = std::map<std::pair<std::string, std::string>, double>;

void add_edge(EdgesById& edges, std::string u, std::string v, double weight, bool directed) {
  if (!directed && v < u) std::swap(u, v);
  edges[{u, v}] = weight;
}

EdgesById edges_by_id(Context& context, const Store& store) {
  EdgesById edges;
  stream_edges(
      context, store, {}, [](ExportBatch&) {},
      [&](ExportBatch& batch) {
        const auto id = [&](size_t end) {
          return batch.names.empty() ? std::to_string(batch.ids[end])
                                     : std::string(batch.names[end]);
        };
        for (size_t i = 0; i < batch.keys.size(); ++i) {
          add_edge(edges, id(2 * i), id(2 * i + 1), batch.weights.empty() ? 1 : batch.weights[i],
                   store.info().directed);
        }
      });
  return edges;
}

struct Input {
  bool directed;
  WeightKind weights;
  EdgesById edges{};
};

Input draw_input(Dice& dice) {
  Input input{dice.one_in(3), dice.pick<WeightKind>({WeightKind::none, WeightKind::none,
                                                     WeightKind::strengths, WeightKind::lengths})};
  const u32 vertices = 3 + dice.below(dice.pick<u64>({5, 60, 700, 700}));
  const u32 edges = vertices * dice.pick<u32>({1, 3, 12});
  PlainGraph graph =
      random_graph(dice.below(1 << 30), vertices, edges, input.directed, input.weights);
  for (u32 loops = dice.pick<u32>({0, 4}); loops > 0 || graph.edges.empty();
       loops -= loops > 0 ? 1 : 0) {
    const u32 vertex = dice.below(vertices);
    graph.edges.push_back({vertex, vertex});
  }
  const u32 style = dice.below(4);
  const auto id = [&](u64 vertex) {
    return style == 3
               ? fmt::format("Zoë-{}", vertex)
               : std::to_string(std::array{vertex, 5 + 1000 * vertex, Random::mix(vertex)}[style]);
  };
  const bool fractions = input.weights != WeightKind::none && dice.one_in(2);
  for (const PlainEdge& edge : graph.edges) {
    add_edge(input.edges, id(edge.u), id(edge.v),
             fractions ? edge.weight / (1 + dice.below(7)) : edge.weight, input.directed);
  }
  return input;
}

/// With `dice` the rows are shuffled, repeated, turned round, and dealt out to several files.
Store import(Job& job, const Input& input, Dice* dice) {
  const bool weighted = input.weights != WeightKind::none;
  const char gap = dice != nullptr ? dice->pick<char>({',', '\t', ' '}) : ' ';
  std::vector<std::string> rows;
  for (const auto& [ends, weight] : input.edges) {
    auto [u, v] = ends;
    do {
      if (dice != nullptr && !input.directed && dice->one_in(2)) std::swap(u, v);
      rows.push_back(
          fmt::format("{}{}{}{}\n", u, gap, v, weighted ? fmt::format("{}{}", gap, weight) : ""));
      if (dice != nullptr) std::swap(rows.back(), rows[dice->below(rows.size())]);
    } while (dice != nullptr && dice->one_in(5));
  }
  const size_t parts = dice != nullptr ? std::min<size_t>(1 + dice->below(3), rows.size()) : 1;
  std::vector<fs::path> files;
  for (size_t part = 0; part < parts; ++part) {
    std::string text =
        fmt::format("source{0}target{1}\n", gap, weighted ? fmt::format("{}weight", gap) : "");
    for (size_t row = part; row < rows.size(); row += parts) text += rows[row];
    write_file(files.emplace_back(job.path(fmt::format("part-{}", part))), text);
  }
  return load_graph(job, files,
                    {.directed = input.directed,
                     .weights_are = weighted ? std::optional(input.weights) : std::nullopt});
}

/// Drawn from the scheme's table of parameters, until they go together.
std::string draw_spec(Dice& dice, const SchemeEntry& scheme) {
  for (int attempt = 0; attempt < 1000; ++attempt) {
    std::map<std::string, std::string> values;
    for (const Parameter& parameter : scheme.parameters) {
      if (parameter.type == Parameter::Type::text || dice.one_in(2)) continue;
      const double number = parameter.type == Parameter::Type::count ? 1 + dice.below(3)
                            : parameter.type == Parameter::Type::share
                                ? dice.pick<double>({0.2, 0.5, 0.7, 0.9, 1})
                                : dice.pick<double>({0.1, 0.5, 2, 6});
      values[parameter.name] = parameter.type == Parameter::Type::choice
                                   ? dice.pick(parameter.choices)
                                   : fmt::format("{}", number);
    }
    std::string spec = format_spec(scheme.name, values);
    if (error_of([&] { static_cast<void>(Scheme(spec)); }).empty()) return spec;
  }
  throw std::logic_error("no parameters found for " + scheme.name);
}

/// What docs/formats.md says that a format holds.
struct Holds {
  enum Weights { no_weights, whole_weights, any_weights };
  std::string extension;
  Weights weights;
  bool isolated_vertices;
  bool loops;
  bool arcs = true;
};

const std::vector<Holds> kFormats{
    {"txt", Holds::any_weights, false, true},
    {"tsv", Holds::any_weights, false, true},
    {"csv", Holds::any_weights, false, true},
    {"el", Holds::no_weights, false, true},
    {"wel", Holds::any_weights, false, true},
    {"u32", Holds::no_weights, false, true},
    {"u64", Holds::no_weights, false, true},
    {"mtx", Holds::any_weights, true, true},
    {"metis", Holds::whole_weights, true, false, false},
    {"gr", Holds::any_weights, true, true},
    {"col", Holds::no_weights, true, true, false},
    {"e", Holds::any_weights, true, false},
    {"ligra", Holds::any_weights, true, true},
    {"sg", Holds::no_weights, true, false},
    {"wsg", Holds::whole_weights, true, false},
    {"npy", Holds::any_weights, false, true},
    {"slim", Holds::any_weights, true, true},
};

bool can_hold(const Holds& format, const Store& graph, const EdgesById& edges) {
  const auto is_whole = [](const auto& edge) {
    return edge.second >= 1 && edge.second < 1e6 && edge.second == std::floor(edge.second);
  };
  return (format.arcs || !graph.info().directed) &&
         (format.weights != Holds::whole_weights || std::ranges::all_of(edges, is_whole));
}

/// Exports the graph and imports it again. Only what the format cannot hold may be missing.
void check_round_trip(Job& job, const Store& graph, Dice& dice) {
  const bool directed = graph.info().directed;
  const EdgesById edges = edges_by_id(job, graph);
  Holds format = dice.pick(kFormats);
  while (!can_hold(format, graph, edges)) format = dice.pick(kFormats);
  const std::string name = "out." + format.extension;
  const std::string packing =
      format.extension == "slim" ? "" : dice.pick<std::string>({"", "", ".gz", ".zst", ".bz2"});
  INFO(name + packing);
  const size_t earlier_notices = job.notices().size();
  export_graph(job, graph, job.path(name + packing));
  const bool told = job.notices().size() > earlier_notices;
  const Store back = load_graph(job, {job.path(name + packing)}, {.directed = directed});

  std::map<std::string, std::string> id_of_number;
  for (const std::string& line : split(read_file(job.path(name + ".ids.tsv")), '\n')) {
    if (const auto fields = split(line, '\t'); fields.size() == 2)
      id_of_number[fields[0]] = fields[1];
  }
  const auto id = [&](const std::string& number) {
    return id_of_number.empty() ? number : id_of_number.at(number);
  };
  EdgesById found;
  for (const auto& [ends, weight] : edges_by_id(job, back))
    add_edge(found, id(ends.first), id(ends.second), weight, directed);
  EdgesById expected;
  for (const auto& [ends, weight] : edges) {
    if (format.loops || ends.first != ends.second)
      expected[ends] = format.weights == Holds::no_weights ? 1 : weight;
  }
  CHECK((found == expected));
  const bool same_vertices = back.info().vertices == graph.info().vertices;
  CHECK((same_vertices || !format.isolated_vertices));
  CHECK((told || (same_vertices && found == edges)));
}

/// The graph after each scheme that accepts it, and for each scheme its digest or its refusal.
struct Outcome {
  std::vector<Store> stages;
  std::vector<std::string> results{};
};

Outcome compress(Job& job, const Store& graph, const std::vector<std::string>& chain) {
  Outcome outcome{{graph}, {graph.info().digest}};
  for (const std::string& spec : chain) {
    try {
      outcome.stages.push_back(Scheme(spec).apply(job, outcome.stages.back()));
      outcome.results.push_back(outcome.stages.back().info().digest);
    } catch (const Error& refusal) {
      if (refusal.kind() == Error::Kind::memory) throw;
      outcome.results.emplace_back(refusal.what());
    }
  }
  return outcome;
}

void check_guarantees(Job& job, const Store& before, const Store& after) {
  for (const GuaranteeResult& result :
       Checker(job, before, {.algorithms = {"degrees"}}).check(after).guarantees) {
    INFO(to_string(result.guarantee.kind) << ": " << result.detail);
    CHECK(result.verdict != GuaranteeResult::Verdict::broken);
  }
}

/// Returns the names of the schemes that accepted their graph.
std::vector<std::string> check_job(u64 seed) {
  Dice dice(seed);
  const Input input = draw_input(dice);
  const auto& schemes = scheme_table();
  std::vector<std::string> chain{draw_spec(dice, schemes[seed % schemes.size()])};
  while (chain.size() < 3 && dice.one_in(2)) chain.push_back(draw_spec(dice, dice.pick(schemes)));
  INFO("seed " << seed << ": " << join(chain, " "));

  Job plain({.threads = 1, .seed = seed, .tiny_layout = false});
  const Outcome expected = compress(plain, import(plain, input, nullptr), chain);
  CHECK((edges_by_id(plain, expected.stages[0]) == input.edges));
  for (size_t stage = 1; stage < expected.stages.size(); ++stage) {
    check_guarantees(plain, expected.stages[stage - 1], expected.stages[stage]);
  }
  if (expected.stages.size() > 2)
    check_guarantees(plain, expected.stages.front(), expected.stages.back());

  // A budget may be refused, but must not change a result.
  const unsigned threads = 1 + dice.below(8);
  for (u64 memory = dice.pick<u64>({4, 6, 12, 100}) * kMiB;; memory += memory / 2) {
    INFO(threads << " threads in " << memory << " bytes");
    Job varied({threads, seed, memory, !dice.one_in(4)});
    try {
      const Outcome found = compress(varied, import(varied, input, &dice), chain);
      CHECK(found.results == expected.results);
      check_round_trip(varied, found.stages.back(), dice);
      break;
    } catch (const Error& error) {
      INFO(error.what());
      REQUIRE((error.kind() == Error::Kind::memory && memory < 200 * kMiB));
    }
  }
  std::vector<std::string> accepted;
  for (const StageRecord& stage : expected.stages.back().info().history)
    accepted.push_back(stage.scheme);
  return accepted;
}

TEST_CASE(
    "random jobs give the plainest settings' digest, keep their guarantees and lose nothing") {
  const char* const asked = std::getenv("SLIM_PROPERTY_SEEDS");
  const u64 seeds =
      std::max(12 * scheme_table().size(), parse_count(asked != nullptr ? asked : "").value_or(0));
  std::map<std::string, u64> runs;
  for (u64 seed = 0; seed < seeds; ++seed) {
    for (const std::string& scheme : check_job(seed)) ++runs[scheme];
  }
  for (const SchemeEntry& scheme : scheme_table()) {
    INFO(scheme.name << " refused every graph");
    CHECK(runs[scheme.name] > 0);
  }
}

}  // namespace
}  // namespace slim::test::property
