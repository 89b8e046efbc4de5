#include "schemes/scheme_table.hpp"

#include <algorithm>
#include <array>
#include <mutex>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "cluster/cluster.hpp"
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

namespace {

std::mutex table_mutex;
[[maybe_unused]] const bool kTableHeld = hold_during_forks<table_mutex>();

/// Under `table_mutex`.
std::vector<SchemeEntry>& known_schemes() {
  static std::vector<SchemeEntry> table{
      balanced_scheme(),         uniform_scheme(),  spectral_scheme(),   local_degree_scheme(),
      local_similarity_scheme(), triangle_scheme(), collapse_scheme(),   low_degree_scheme(),
      spanner_scheme(),          summary_scheme(),  resistance_scheme(), neighbours_scheme(),
      backbone_scheme(),         coarsen_scheme(),  affinity_scheme(),   routes_scheme(),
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
  const Store output = entry.run(context, input, arguments);
  if (takes_absolute_strengths(arguments)) notice_negative_strengths(edges, entry.name);
  return with_isolated_vertices(edges, output);
}

}  // namespace slim
