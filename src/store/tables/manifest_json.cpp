// A manifest to and from its text.
#include <algorithm>
#include <array>
#include <charconv>
#include <nlohmann/json.hpp>

#include "base/checksum.hpp"
#include "base/fail.hpp"
#include "base/text.hpp"
#include "store/tables/manifest.hpp"

namespace slim {
namespace {

using Json = nlohmann::ordered_json;

// Indexed by the enumerators' values.
constexpr std::array kWeightNames{"none", "lengths", "strengths"};
constexpr std::array kIdNames{"range", "numbers", "names"};
constexpr std::array kTableNames{"edges", "ids", "values", "sparse-values"};
constexpr std::array kFactorNames{"constant", "product", "inverse-chance", "inverse-parts"};
constexpr std::array kGuaranteeNames{"components",      "hop-stretch",
                                     "stretch",         "degree-share",
                                     "mst-weight",      "neighbourhood-error",
                                     "edge-count",      "no-isolated-vertices",
                                     "unbiased-counts", "unbiased-laplacian",
                                     "least-degree",    "group-cuts",
                                     "reachability",    "distances"};

// The text ends with its own checksum, which covers all the bytes before that line.
constexpr std::string_view kChecksumLine = " \"checksum\": \"{}\"\n}}\n";
std::string checksum_line(std::string_view body) {
  return fmt::format(kChecksumLine, format_hex(checksum(body.data(), body.size())));
}

void expect(bool condition, const char* what) {
  if (!condition) throw std::invalid_argument(what);
}

template <typename Enum, size_t N>
const char* name_of(const std::array<const char*, N>& names, Enum value) {
  return names.at(static_cast<size_t>(value));
}

template <typename Enum, size_t N>
void read_name(const Json& json, const std::array<const char*, N>& names, Enum& value) {
  const auto name = json.get<std::string>();
  const auto found = std::find(names.begin(), names.end(), name);
  if (found == names.end()) throw std::invalid_argument("unknown kind " + quote(name));
  value = static_cast<Enum>(found - names.begin());
}

u64 read_count(const Json& json, u64 most = u64{1} << 62) {
  expect(json.is_number_unsigned() && json.get<u64>() <= most, "a count is out of range");
  return json.get<u64>();
}

u64 read_hex(const Json& json) {
  const auto text = json.get<std::string>();
  u64 value = 0;
  std::from_chars(text.data(), text.data() + text.size(), value, 16);
  expect(format_hex(value) == text, "a checksum is not 16 hexadecimal digits");
  return value;
}

Json write_ids(const IdInfo& ids) {
  Json json{{"kind", name_of(kIdNames, ids.kind)}};
  if (ids.kind == IdInfo::Kind::range) json["first"] = ids.first;
  if (ids.kind == IdInfo::Kind::names) {
    json["longest"] = ids.longest_name;
    json["bytes"] = ids.name_bytes;
  }
  return json;
}

IdInfo read_ids(const Json& json, u64 count) {
  IdInfo ids;
  read_name(json.at("kind"), kIdNames, ids.kind);
  if (ids.kind == IdInfo::Kind::range) {
    ids.first = read_count(json.at("first"), ~u64{0});
    expect(count == 0 || ids.first <= ~u64{0} - (count - 1), "the range of ids overflows");
  } else if (ids.kind == IdInfo::Kind::names) {
    ids.longest_name = read_count(json.at("longest"), kMaxNameBytes);
    ids.name_bytes = read_count(json.at("bytes"), count * kMaxNameBytes);
  }
  return ids;
}

Json write_table(const Table& table) {
  Json json{{"kind", name_of(kTableNames, table.kind)}};
  if (table.kind == Table::Kind::edges) {
    json["width"] = table.width;
    json["weighted"] = table.weighted;
    json["factors"] = table.has_factors;
  }
  json["shards"] = Json::array();
  for (const Shard& shard : table.shards) {
    json["shards"].push_back({{"number", shard.number},
                              {"bytes", shard.bytes},
                              {"count", shard.count},
                              {"checksum", format_hex(shard.checksum)},
                              {"digest", format_hex(shard.digest)}});
  }
  return json;
}

Table read_table(const Json& json) {
  Table table;
  read_name(json.at("kind"), kTableNames, table.kind);
  if (table.kind == Table::Kind::edges) {
    table.width = read_count(json.at("width"), u64{1} << 32);
    expect(table.width > 0, "a table's width is zero");
    table.weighted = json.at("weighted").get<bool>();
    table.has_factors = json.at("factors").get<bool>();
  }
  for (const Json& item : json.at("shards")) {
    const Shard shard{read_count(item.at("number"), kMaxVertices), read_count(item.at("bytes")),
                      read_count(item.at("count")), read_hex(item.at("checksum")),
                      read_hex(item.at("digest"))};
    expect(table.shards.empty() ||
               (table.kind == Table::Kind::edges && shard.number > table.shards.back().number),
           "a table's shards are out of order");
    table.shards.push_back(shard);
  }
  return table;
}

Json write_stage(const StageRecord& stage) {
  // The first readers of format 2 refuse a kind that they do not know, but pass over such a key.
  Json guarantees = Json::array();
  Json further = Json::array();
  for (const Guarantee& guarantee : stage.guarantees) {
    (guarantee.kind <= Guarantee::Kind::group_cuts ? guarantees : further)
        .push_back(
            {{"kind", name_of(kGuaranteeNames, guarantee.kind)}, {"bound", guarantee.bound}});
  }
  Json json{{"scheme", stage.scheme},
            {"parameters", stage.parameters},
            {"seed", stage.seed},
            {"vertices_before", stage.vertices_before},
            {"edges_before", stage.edges_before},
            {"digest_before", stage.digest_before},
            {"guarantees", guarantees},
            {"facts", stage.facts}};
  if (!further.empty()) json["further_guarantees"] = further;
  if (!stage.task.empty()) json["task"] = stage.task;
  return json;
}

StageRecord read_stage(const Json& json) {
  StageRecord stage;
  json.at("scheme").get_to(stage.scheme);
  json.at("parameters").get_to(stage.parameters);
  stage.seed = read_count(json.at("seed"), ~u64{0});
  stage.vertices_before = read_count(json.at("vertices_before"));
  stage.edges_before = read_count(json.at("edges_before"));
  json.at("digest_before").get_to(stage.digest_before);
  const auto read_guarantee = [&](const Json& item) {
    Guarantee& guarantee = stage.guarantees.emplace_back();
    read_name(item.at("kind"), kGuaranteeNames, guarantee.kind);
    item.at("bound").get_to(guarantee.bound);
  };
  for (const Json& item : json.at("guarantees")) read_guarantee(item);
  for (const Json& item : json.value("further_guarantees", Json::array())) {
    if (std::ranges::count(kGuaranteeNames, item.at("kind").get<std::string>()) > 0)
      read_guarantee(item);
  }
  json.at("facts").get_to(stage.facts);
  stage.task = json.value("task", "");
  return stage;
}

/// Checks what must hold between the fields.
void check_consistent(const Manifest& manifest) {
  const auto holds = [&](const std::string& name, Table::Kind kind) {
    const Table& table = manifest.table(name);
    if (table.kind == Table::Kind::sparse_values) {
      return name.starts_with("factor-") && table.count() > 0 && table.count() <= manifest.vertices;
    }
    return table.count() == manifest.items_of(name) && (table.shards.empty() || table.kind == kind);
  };
  for (const auto& [name, table] : manifest.tables) {
    // File names are made from this name, so it must not lead out of the store.
    expect(!name.empty() &&
               name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789-") == std::string::npos,
           "a table's name has other characters than a-z, 0-9 and -");
    expect(table.kind != Table::Kind::ids ||
               (name == kIdTable && manifest.ids.kind != IdInfo::Kind::range) ||
               (name == kMergedIdTable && manifest.merged.ids.kind != IdInfo::Kind::range),
           "a table of ids belongs to no vertices");
    expect(table.kind == Table::Kind::edges || holds(name, table.kind),
           "a table does not have one item for each vertex");
  }
  for (const auto& name : {kEdgeTable, kLoopTable}) {
    const Table& table = manifest.table(name);
    expect(table.shards.empty() || (table.kind == Table::Kind::edges &&
                                    table.weighted == (manifest.weights != WeightKind::none)),
           "an edge table does not match the graph");
  }
  expect(manifest.ids.kind == IdInfo::Kind::range || holds(kIdTable, Table::Kind::ids),
         "the ids are missing");
  expect(holds(kMergedIntoTable, Table::Kind::values) &&
             (manifest.merged.ids.kind == IdInfo::Kind::range ||
              holds(kMergedIdTable, Table::Kind::ids)),
         "the merged vertices are missing");
  expect(!manifest.summary || (!manifest.directed && manifest.weights == WeightKind::none &&
                               manifest.table(kEdgeTable).shards.empty()),
         "a summary does not match the graph");
  expect(manifest.factors.empty() || !manifest.factors.back().joined,
         "the last rule is joined to none");
  for (const std::string& name : manifest.factor_tables()) {
    expect(name.starts_with("factor-") && holds(name, Table::Kind::values),
           "a factor's values are missing");
  }
}

Manifest read_manifest(const Json& json) {
  Manifest manifest;
  manifest.vertices = read_count(json.at("vertices"), kMaxVertices);
  json.at("directed").get_to(manifest.directed);
  read_name(json.at("weights"), kWeightNames, manifest.weights);
  manifest.ids = read_ids(json.at("ids"), manifest.vertices);
  if (json.contains("summary")) {
    manifest.summary = {read_count(json.at("edges")), read_hex(json.at("summary").at("digest"))};
  }
  if (json.contains("merged")) {
    manifest.merged.count = read_count(json.at("merged").at("count"), kMaxVertices);
    manifest.merged.ids = read_ids(json.at("merged").at("ids"), manifest.merged.count);
  }
  for (const auto& [name, table] : json.at("tables").items()) {
    manifest.tables[name] = read_table(table);
  }
  for (const Json& item : json.at("factors")) {
    FactorRule& rule = manifest.factors.emplace_back();
    read_name(item.at("kind"), kFactorNames, rule.kind);
    item.at("scale").get_to(rule.scale);
    if (item.contains("digits")) rule.digits = static_cast<int>(read_count(item.at("digits"), 15));
    rule.joined = item.value("joined", false);
    if (rule.kind == FactorRule::Kind::constant) continue;
    item.at("source").get_to(rule.source);
    item.at("target").get_to(rule.target);
    if (rule.kind == FactorRule::Kind::inverse_parts) rule.gain = item.value("gain", "");
  }
  for (const Json& item : json.at("history")) manifest.history.push_back(read_stage(item));
  check_consistent(manifest);
  const StoreInfo info = manifest.info();
  expect(json.at("edges") == info.edges && json.at("self_loops") == info.self_loops &&
             json.at("digest") == info.digest,
         "its counts and digest are not those of its tables");
  return manifest;
}

}  // namespace

std::string_view to_string(WeightKind kind) { return name_of(kWeightNames, kind); }
std::string_view to_string(Guarantee::Kind kind) { return name_of(kGuaranteeNames, kind); }

std::string format_manifest(const Manifest& manifest) {
  const StoreInfo info = manifest.info();
  Json json{{"format", "slim-store"},
            {"version", kStoreVersion},
            {"vertices", manifest.vertices},
            {"edges", info.edges},
            {"self_loops", info.self_loops},
            {"directed", manifest.directed},
            {"weights", to_string(manifest.weights)},
            {"digest", info.digest},
            {"ids", write_ids(manifest.ids)},
            {"tables", Json::object()},
            {"factors", Json::array()},
            {"history", Json::array()}};
  if (manifest.summary) json["summary"] = {{"digest", format_hex(manifest.summary->digest)}};
  if (manifest.merged.count > 0) {
    json["merged"] = {{"count", manifest.merged.count}, {"ids", write_ids(manifest.merged.ids)}};
  }
  for (const auto& [name, table] : manifest.tables) {
    if (!table.shards.empty()) json["tables"][name] = write_table(table);
  }
  for (const FactorRule& rule : manifest.factors) {
    Json item{{"kind", name_of(kFactorNames, rule.kind)}, {"scale", rule.scale}};
    if (rule.kind != FactorRule::Kind::constant) {
      item["source"] = rule.source;
      item["target"] = rule.target;
    }
    if (!rule.gain.empty()) item["gain"] = rule.gain;
    if (rule.digits != 0) item["digits"] = rule.digits;
    if (rule.joined) item["joined"] = true;
    json["factors"].push_back(item);
  }
  for (const StageRecord& stage : manifest.history) json["history"].push_back(write_stage(stage));

  std::string text = json.dump(1, ' ', false, Json::error_handler_t::replace);
  text.replace(text.size() - 2, 2, ",\n");
  return text + checksum_line(text);
}

Manifest parse_manifest(const std::string& text, const std::string& file) {
  try {
    constexpr int kDeepest = 8;
    const Json json = Json::parse(text, [](int depth, Json::parse_event_t, const Json&) {
      expect(depth <= kDeepest, "it is nested too deeply");
      return true;
    });
    expect(json.at("format") == "slim-store", "it is not the manifest of a slim-stream store");
    const u64 version = read_count(json.at("version"));
    expect(version > 0, "its format version is 0");
    if (version > kStoreVersion) {
      fail(
          "{} is in store format version {}, and this program reads up to version {}; use a newer "
          "slim-stream",
          file, version, kStoreVersion);
    }
    const size_t body = text.size() - std::min(text.size(), checksum_line("").size());
    expect(text.substr(body) == checksum_line(std::string_view(text).substr(0, body)),
           "its checksum does not match");
    return read_manifest(json);
  } catch (const Json::exception& error) {
    fail_damaged(file, error.what());
  } catch (const std::invalid_argument& error) {
    fail_damaged(file, error.what());
  }
}

}  // namespace slim
