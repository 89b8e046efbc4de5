#include "schemes/scheme_table.hpp"

#include <algorithm>
#include <array>
#include <mutex>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "cluster/cluster.hpp"
#include "kernels/edge/size_errors.hpp"
#include "kernels/vertex/always.hpp"
#include "schemes/loss.hpp"
#include "system/fork.hpp"
#include "system/memory.hpp"
#include "traverse/negative_strengths.hpp"
#include "traverse/scratch_estimate.hpp"

namespace slim {

SchemeEntry balanced_scheme();
SchemeEntry uniform_scheme();
SchemeEntry spectral_scheme();
SchemeEntry local_degree_scheme();
SchemeEntry local_similarity_scheme();
SchemeEntry triangle_scheme();
SchemeEntry collapse_scheme();
SchemeEntry low_degree_scheme();
SchemeEntry spanner_scheme();
SchemeEntry summary_scheme();
SchemeEntry resistance_scheme();
SchemeEntry neighbours_scheme();
SchemeEntry backbone_scheme();
SchemeEntry coarsen_scheme();
SchemeEntry affinity_scheme();
SchemeEntry routes_scheme();
SchemeEntry miniature_scheme();
SchemeEntry shortcuts_scheme();

namespace {

std::mutex table_mutex;
[[maybe_unused]] const bool kTableHeld = hold_during_forks<table_mutex>();

/// Under `table_mutex`.
std::vector<SchemeEntry>& known_schemes() {
  static std::vector<SchemeEntry> table{
      balanced_scheme(),         uniform_scheme(),   spectral_scheme(),   local_degree_scheme(),
      local_similarity_scheme(), triangle_scheme(),  collapse_scheme(),   low_degree_scheme(),
      spanner_scheme(),          summary_scheme(),   resistance_scheme(), neighbours_scheme(),
      backbone_scheme(),         coarsen_scheme(),   affinity_scheme(),   routes_scheme(),
      miniature_scheme(),        shortcuts_scheme(),
  };
  return table;
}

/// Every scheme that takes `keep` takes `edges` in its place.
Arguments as_given(std::string_view spec, const SchemeEntry& entry) {
  std::vector<Parameter> parameters = entry.parameters;
  if (std::ranges::count(parameters, "keep", &Parameter::name) > 0) {
    parameters.push_back(Parameter::count("edges", 0, 1e18, "instead of keep: a number of edges"));
  }
  return {spec, parameters};
}

/// The arguments with `edges` turned into a share of `total`.
Arguments with_share(const Arguments& given, const SchemeEntry& entry, u64 total) {
  auto values = given.values();
  if (values.erase("edges") > 0) {
    given.require_one_of({"keep", "edges"});
    const u64 edges = given.count("edges");
    if (edges > total) {
      fail("{} cannot keep {} edges of a graph that has {}", entry.name, format_count(edges),
           format_count(total));
    }
    const double share = total == 0 ? 1 : static_cast<double>(edges) / static_cast<double>(total);
    values["keep"] = fmt::format("{}", share);
  }
  return {format_spec(entry.name, values), entry.parameters};
}

SchemeEntry entry_of(std::string_view spec) {
  const std::lock_guard lock(table_mutex);
  return find_entry(known_schemes(), spec_name(spec), "scheme");
}

Needs needs_of(const Scheme& scheme, const StoreInfo& input, unsigned threads) {
  const SchemeEntry entry = entry_of(scheme.spec());
  if (!entry.needs) return {};
  const Arguments given = as_given(scheme.spec(), entry);
  const u64 edges = std::max(input.edges, given.has("edges") ? given.count("edges") : 0);
  return entry.needs(input, with_share(given, entry, edges), threads);
}

/// Whether the scheme judges an edge by the size of its strength, whatever its sign.
bool takes_absolute_strengths(const Arguments& arguments) {
  constexpr std::array kNames{"balanced", "spectral", "resistance",
                              "affinity", "backbone", "coarsen"};
  return std::ranges::count(kNames, arguments.name()) > 0 ||
         (arguments.name() == "neighbours" && arguments.text("pick") == "strongest");
}

enum class Sparing { none, edges, vertices };

/// What `--always` means to the scheme: that those vertices keep their edges, or that they stay.
Sparing sparing_of(std::string_view name) {
  constexpr std::array kSamplers{"balanced",         "uniform",  "spectral", "local-degree",
                                 "local-similarity", "triangle", "spanner",  "resistance",
                                 "neighbours",       "backbone", "affinity", "routes"};
  constexpr std::array kOthers{"miniature", "coarsen", "shortcuts", "low-degree", "collapse"};
  if (std::ranges::count(kSamplers, name) > 0) return Sparing::edges;
  return std::ranges::count(kOthers, name) > 0 ? Sparing::vertices : Sparing::none;
}

/// Runs a sampler on the edges that are not set aside, with what is left of its size.
Store sample_beside_spared(const EdgePasses& input, const SchemeEntry& entry,
                           const Arguments& arguments) {
  Context& context = input.context();
  const StoreInfo& info = input.graph().info();
  const auto sample = [&](const Store& others, u64 aside) {
    if (!arguments.has("keep")) return entry.run(context, others, arguments);
    const u64 size = edges_to_keep(info, arguments);
    if (size < aside) fail_below_spared(size, aside, aside, info.edges);
    auto values = arguments.values();
    values["keep"] =
        fmt::format("{}", static_cast<double>(size - aside) /
                              static_cast<double>(std::max<u64>(others.info().edges, 1)));
    try {
      return entry.run(context, others, {format_spec(entry.name, values), entry.parameters});
    } catch (const TooFewEdges& refusal) {
      fail_below_spared(size, aside, aside + refusal.least(), info.edges);
    }
  };
  const Store output = sample_other_edges(context, input.graph(), sample);
  const auto& facts = output.info().history.back().facts;
  return facts.contains(kStrengthErrorFact) ? with_strength_loss(input, output) : output;
}

void require_budget(Context& context, const StoreInfo& input, const std::vector<Scheme>& chain) {
  const auto greediest = [&](unsigned threads) {
    return *std::ranges::max_element(
        chain, {}, [&](const Scheme& scheme) { return needs_of(scheme, input, threads).memory; });
  };
  budget_of(context).require(
      [&](unsigned threads) { return needs_of(greediest(threads), input, threads).memory; },
      spec_name(greediest(context.settings().threads).spec()));
}

}  // namespace

std::vector<SchemeEntry> scheme_table() {
  const std::lock_guard lock(table_mutex);
  return known_schemes();
}

void register_scheme(SchemeDefinition definition) {
  const std::string& name = definition.name;
  if (name.empty() ||
      name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789-") != name.npos) {
    fail_usage("a scheme cannot be called {}; a name has a-z, 0-9 and - alone", quote(name));
  }
  if (!definition.run) fail_usage("the scheme {} has no function to run", name);
  const std::lock_guard lock(table_mutex);
  if (std::ranges::count(known_schemes(), name, &SchemeEntry::name) > 0)
    fail_usage("there is a scheme {} already", name);
  known_schemes().push_back(std::move(definition));
}

// No stage adds vertices, so the input bounds what each of them needs.
void prepare_chain(Context& context, const StoreInfo& input, const std::vector<Scheme>& chain) {
  if (chain.empty()) return;
  require_budget(context, input, chain);
  u64 most = 0;
  for (const Scheme& scheme : chain) {
    most = std::max(
        most, scratch_for(context, input, needs_of(scheme, input, context.settings().threads)));
  }
  // A stage's input and output are there together.
  announce_scratch(context, most + input.bytes * std::min<u64>(chain.size(), 2));
}

void refuse_unless_distributed(const Scheme& scheme) {
  const SchemeEntry entry = entry_of(scheme.spec());
  const Arguments arguments = as_given(scheme.spec(), entry);
  if (entry.distributed == nullptr || !entry.distributed(arguments)) {
    fail_not_distributed("the scheme " + scheme.spec());
  }
}

void refuse_unless_by_vertices(std::string_view spec) {
  const SchemeEntry entry = entry_of(spec);
  if (std::ranges::count(entry.parameters, "vertices", &Parameter::name) > 0) return;
  fail_usage(
      "{} cannot be given a number of vertices; miniature, coarsen and shortcuts can, and --for "
      "picks among them",
      entry.name);
}

void refuse_unless_sparing(std::string_view spec) {
  const std::string name = entry_of(spec).name;
  if (sparing_of(name) == Sparing::none)
    fail_usage("the scheme {} cannot spare vertices; leave out --always, or use another", name);
}

std::string with_parameter(const std::string& spec, const std::string& parameter) {
  if (spec.ends_with(':')) return spec + parameter;
  return spec + (spec.find(':') == spec.npos ? ':' : ',') + parameter;
}

void require_a_size(const Arguments& arguments) {
  if (!arguments.has("vertices") && !arguments.has("keep"))
    fail_usage("{} needs a size: vertices=N or keep=F, or both", arguments.name());
  std::ignore = vertices_to_keep({}, arguments);
}

std::optional<u64> vertices_to_keep(const StoreInfo& info, const Arguments& arguments) {
  if (!arguments.has("vertices")) return std::nullopt;
  const std::string& text = arguments.text("vertices");
  const std::optional<u64> count = parse_count(text);
  const double share = parse_share(text).value_or(0);
  if (count ? *count == 0 : !(share > 0 && share <= 1))
    fail_usage("vertices cannot be {}; it is a number from 1 on, or a share such as 1% or 0.01",
               quote(text));
  const auto of_share = static_cast<u64>(std::llround(share * static_cast<double>(info.vertices)));
  return std::min(count.value_or(std::max<u64>(of_share, 1)), info.vertices);
}

void require_room_for_spared(u64 vertices, u64 spared) {
  if (spared > vertices)
    fail("{} vertices are too few for the {} that are always to stay; keep more",
         format_count(vertices), format_count(spared));
}

std::optional<u64> edges_asked_of(const Scheme& scheme, const StoreInfo& graph) {
  const Arguments arguments = as_given(scheme.spec(), entry_of(scheme.spec()));
  if (arguments.has("edges")) return arguments.count("edges");
  return arguments.has("keep") ? std::optional(edges_to_keep(graph, arguments)) : std::nullopt;
}

Scheme::Scheme(std::string_view spec) {
  const SchemeEntry entry = entry_of(spec);
  const Arguments given = as_given(spec, entry);
  const Arguments arguments =
      with_share(given, entry, given.has("edges") ? given.count("edges") : 0);
  if (entry.validate != nullptr) entry.validate(arguments);
  spec_ = given.spec();
}

Store Scheme::apply(Context& context, const Store& input) const {
  if (in_cluster(context)) refuse_unless_distributed(*this);
  const SchemeEntry entry = entry_of(spec_);
  require_budget(context, input.info(), {*this});
  const Arguments arguments = with_share(as_given(spec_, entry), entry, input.info().edges);
  const EdgePasses edges(context, input);  // Keeps what the scheme learns of the graph.
  if (spares_vertices(context)) refuse_unless_sparing(spec_);
  const Store output = spares_vertices(context) && sparing_of(entry.name) == Sparing::edges
                           ? sample_beside_spared(edges, entry, arguments)
                           : entry.run(context, input, arguments);
  if (takes_absolute_strengths(arguments)) notice_negative_strengths(edges, entry.name);
  return with_isolated_vertices(edges, output);
}

}  // namespace slim
