// An induced subgraph that looks like the whole graph. No one sampler gives that on every graph, so
// several are drawn and the nearest to the original stays. All reading goes through the index, on
// one thread, and no size that could change the result depends on the budget.
#include "base/fail.hpp"
#include "external/array_cursors.hpp"
#include "kernels/edge/size_errors.hpp"
#include "kernels/vertex/always.hpp"
#include "schemes/miniature/border.hpp"
#include "schemes/miniature/facts.hpp"
#include "schemes/miniature/profile.hpp"
#include "schemes/miniature/samplers.hpp"
#include "schemes/scheme_table.hpp"
#include "slim/relabel.hpp"
#include "traverse/scratch_estimate.hpp"

namespace slim::miniature {
namespace {

Limits limits_of(const StoreInfo& graph, const Arguments& arguments) {
  Limits limits{vertices_to_keep(graph, arguments).value_or(graph.vertices)};
  if (arguments.has("keep") && edges_to_keep(graph, arguments) < graph.edges)
    limits.edges = edges_to_keep(graph, arguments);
  return limits;
}

/// The size at which the candidates are compared.
u64 pilot_vertices(const StoreInfo& graph, const Limits& limits) {
  constexpr u64 kMost = 50'000;
  return is_measurable(graph) ? limits.vertices : std::min(limits.vertices, kMost);
}

/// The memory for drawing and comparing samples, beside the index's cache.
u64 drawing_bytes(const StoreInfo& graph, const Limits& limits) {
  const u64 measured = is_measurable(graph) ? graph.vertices : pilot_vertices(graph, limits);
  return Members::bytes_for(graph.vertices, limits.vertices) +
         std::max(Border::bytes_for(graph.vertices, limits.vertices),
                  measuring_bytes(graph, measured));
}

u64 memory_beside(Context& context, u64 bytes) {
  // A few profiles, which have at most about a value for each 50 edges.
  constexpr u64 kProfileBytes = 3 * kMiB;
  return available_memory(context) - std::min(available_memory(context), bytes + kProfileBytes);
}

std::vector<Method> candidates_for(const Arguments& arguments) {
  std::vector<Method> methods;
  for (const std::string& name : method_names()) {
    if (arguments.text("method") != "best" && arguments.text("method") != name) continue;
    if (name != "grow") {
      methods.push_back({name});
    } else if (arguments.has("exponent")) {
      methods.push_back({name, arguments.real("exponent")});
    } else {
      for (const double exponent : {0.8, 0.7, 0.9, 0.6, 1.0}) methods.push_back({name, exponent});
    }
  }
  return methods;
}

/// Draws samples of one graph.
class Drawer {
 public:
  Drawer(Context& context, const Store& graph, const Limits& limits, Spared spared)
      : context_(context),
        limits_(limits),
        spared_(std::move(spared)),
        random_(stage_random(context, graph)),
        lists_(context, graph, memory_beside(context, drawing_bytes(graph.info(), limits))) {}

  [[nodiscard]] Profile profile() const { return profile_of(context_, lists_, random_.fork(0)); }

  /// The method whose pilot is nearest to the original.
  [[nodiscard]] Method choose(const std::vector<Method>& methods, const Profile& original) const {
    if (methods.size() == 1) return methods[0];
    const Limits pilot{pilot_vertices(lists_.info(), limits_), limits_.edges};
    // The distances do not see vertices without edges, but these are of no use.
    const auto loss = [&](const Profile& profile, bool with_clustering) {
      Distances distances = distances_between(original, profile);
      if (!with_clustering) distances.clustering = 0;
      return distances.mean() + profile.isolated / 4;
    };
    Method best = methods[0];
    double least = HUGE_VAL;
    const auto promising = [&](const Profile& profile) { return loss(profile, false) < least; };
    for (const Method& method : methods) {
      const Sample sample = draw(method, pilot);
      if (!original.exact && is_hopeless(sample, original, least)) continue;
      std::optional<Profile> profile;
      for (u64 count = sample.size(); !profile; count /= 2)
        profile = profile_of_part(context_, lists_, sample, count, promising);
      if (const double found = loss(*profile, true); found < least) {
        least = found;
        best = method;
      }
    }
    return best;
  }

  /// For each vertex, itself if the method takes it and else `kNoVertex`.
  [[nodiscard]] VertexArray<Vertex> fates(const Method& method) const {
    const Sample sample = draw(method, limits_);
    VertexArray<Vertex> fates(context_, lists_.info().vertices);
    ArrayEditor<Vertex> fate(fates);
    for (Vertex vertex = 0; vertex < lists_.info().vertices; ++vertex)
      fate[vertex] = sample.contains(vertex) ? vertex : kNoVertex;
    fate.flush();
    return fates;
  }

 private:
  /// A sample full of hubs is dear to measure, and its degrees alone show that it cannot win. The
  /// core numbers are taken to be as far off as those.
  [[nodiscard]] bool is_hopeless(const Sample& sample, const Profile& original,
                                 double to_beat) const {
    constexpr double kMargin = 0.1;
    const double gap = greatest_gap(original.degrees, estimate_degrees(lists_, sample)) - kMargin;
    return Distances{.degrees = gap, .clustering = 0, .cores = gap, .largest = 0}.mean() > to_beat;
  }

  [[nodiscard]] Sample draw(const Method& method, const Limits& limits) const {
    Sample sample(context_, lists_, limits);
    // A pilot has room to grow, however many are spared.
    const bool is_pilot = limits.vertices < limits_.vertices;
    const u64 spared = is_pilot ? std::min(spared_.count, limits.vertices / 2) : spared_.count;
    ArrayReader<u32> is_spared(spared_.members);
    for (Vertex vertex = 0; sample.size() < spared; ++vertex) {
      if (is_spared[vertex] != 0) sample.force(vertex);
    }
    if (!is_pilot && limits.edges && sample.edges() > *limits.edges)
      fail_below_spared(*limits.edges, sample.edges(), sample.edges(), lists_.info().edges);
    fill_sample(context_, lists_, method, random_.fork(1), sample);
    return sample;
  }

  Context& context_;
  Limits limits_;
  Spared spared_;
  Random random_;
  UndirectedLists lists_;
};

std::map<std::string, double> likeness_facts(const Distances& distances, bool exact) {
  return {{kLikenessFact, distances.mean()},
          {"likeness_degrees", distances.degrees},
          {"likeness_clustering", distances.clustering},
          {"likeness_cores", distances.cores},
          {"likeness_largest", distances.largest},
          {kLikenessEstimatedFact, exact ? 0 : 1}};
}

Store keep_whole(Context& context, const Store& input, const Arguments& arguments) {
  Stage stage = stage_of(arguments);
  stage.facts = likeness_facts({}, true);
  const VertexArray<Vertex> fates(context, input.info().vertices);
  for_each_vertex(
      context, [](Vertex vertex, Vertex& fate) { fate = vertex; }, fates.updating());
  return contract(context, input, fates, stage).graph;
}

Store run(Context& context, const Store& input, const Arguments& arguments) {
  const Limits limits = limits_of(input.info(), arguments);
  if (limits.vertices == input.info().vertices && !limits.edges)
    return keep_whole(context, input, arguments);
  const Spared spared = spared_in(context, input);
  require_room_for_spared(limits.vertices, spared.count);

  std::optional<Drawer> drawer(std::in_place, context, input, limits, spared);
  const Profile original = drawer->profile();
  const std::vector<Method> methods = candidates_for(arguments);
  const Method method = drawer->choose(methods, original);
  const VertexArray<Vertex> fates = drawer->fates(method);
  drawer.reset();

  Stage stage = stage_of(arguments);
  stage.parameters["method"] = method.name;
  if (method.name == "grow") stage.parameters["exponent"] = fmt::format("{}", method.exponent);
  stage.facts[kCandidatesFact] = static_cast<double>(methods.size());
  const Store result = contract(context, input, fates, stage).graph;

  // A pilot's likeness need not be the result's.
  const Profile found =
      profile_of(context,
                 {context, result,
                  memory_beside(context, measuring_bytes(result.info(), result.info().vertices))},
                 stage_random(context, input).fork(2));
  return with_facts(
      context, result,
      likeness_facts(distances_between(original, found), original.exact && found.exact));
}

void validate(const Arguments& arguments) {
  require_a_size(arguments);
  if (arguments.has("exponent") && arguments.text("method") != "grow")
    fail_usage("miniature takes an exponent only with method=grow");
}

Needs needs(const StoreInfo& graph, const Arguments& arguments, unsigned) {
  const Limits limits = limits_of(graph, arguments);
  // Spared, order, fates and numbers; and a temporary index with its sort.
  return {kSizeOf<u32, Vertex, Vertex, Vertex>, kSizeOf<Vertex, Vertex, SortedEdge>,
          std::max(drawing_bytes(graph, limits), measuring_bytes(graph, limits.vertices))};
}

}  // namespace
}  // namespace slim::miniature

namespace slim {

SchemeEntry miniature_scheme() {
  std::vector<std::string> methods = miniature::method_names();
  methods.insert(methods.begin(), "best");
  return {"miniature",
          "keeps a part of the graph that looks like the whole",
          "all edges among the vertices that stay",
          {vertices_parameter(), keep_parameter(),
           Parameter::choice("method", methods, "how to draw the vertices; best tries them all"),
           Parameter::real("exponent", 0, 2,
                           "how much grow avoids high degrees; without it, it tries 0.6 to 1")},
          miniature::validate,
          miniature::run,
          nullptr,
          miniature::needs};
}

}  // namespace slim
