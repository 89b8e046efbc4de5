#include "schemes/scheme_table.hpp"

#include <algorithm>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "cluster/cluster.hpp"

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

const std::vector<SchemeEntry>& scheme_table() {
  static const std::vector<SchemeEntry> table{
      balanced_scheme(),         uniform_scheme(),  spectral_scheme(), local_degree_scheme(),
      local_similarity_scheme(), triangle_scheme(), collapse_scheme(), low_degree_scheme(),
      spanner_scheme(),          summary_scheme(),
  };
  return table;
}

namespace {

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

const SchemeEntry& entry_of(std::string_view spec) {
  return find_entry(scheme_table(), spec_name(spec), "scheme");
}

}  // namespace

void refuse_unless_distributed(const Scheme& scheme) {
  const SchemeEntry& entry = entry_of(scheme.spec());
  const Arguments arguments = as_given(scheme.spec(), entry);
  if (entry.distributed == nullptr || !entry.distributed(arguments)) {
    fail_not_distributed("the scheme " + scheme.spec());
  }
}

Scheme::Scheme(std::string_view spec) {
  const SchemeEntry& entry = entry_of(spec);
  const Arguments given = as_given(spec, entry);
  const Arguments arguments =
      with_share(given, entry, given.has("edges") ? given.count("edges") : 0);
  if (entry.validate != nullptr) entry.validate(arguments);
  spec_ = given.spec();
}

Store Scheme::apply(Context& context, const Store& input) const {
  if (in_cluster(context)) refuse_unless_distributed(*this);
  const SchemeEntry& entry = entry_of(spec_);
  return entry.run(context, input, with_share(as_given(spec_, entry), entry, input.info().edges));
}

}  // namespace slim
