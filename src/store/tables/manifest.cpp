#include "store/tables/manifest.hpp"

#include "base/fail.hpp"
#include "base/text.hpp"
#include "slim/random.hpp"

namespace slim {

u64 Table::count() const {
  u64 sum = 0;
  for (const Shard& shard : shards) sum += shard.count;
  return sum;
}

u64 Table::digest() const {
  u64 sum = 0;
  for (const Shard& shard : shards) sum += shard.digest;
  return sum;
}

std::string shard_file_name(const std::string& table, u64 number) {
  return fmt::format("{}-{:05}.blocks", table, number);
}

void fail_damaged(std::string_view file, std::string_view cause) {
  fail("{} is damaged: {}; restore the store from a copy, or make it again", file, cause);
}

const Table& Manifest::table(const std::string& name) const {
  static const Table empty;
  const auto found = tables.find(name);
  return found == tables.end() ? empty : found->second;
}

std::vector<std::string> Manifest::factor_tables() const {
  std::vector<std::string> names;
  for (const FactorRule& rule : factors) {
    if (rule.kind == FactorRule::Kind::constant) continue;
    names.push_back(rule.source);
    if (rule.target != rule.source) names.push_back(rule.target);
    if (!rule.gain.empty()) names.push_back(rule.gain);
  }
  return names;
}

StoreInfo Manifest::info() const {
  StoreInfo info;
  info.vertices = vertices;
  info.edges = summary ? summary->edges : table(kEdgeTable).count();
  info.self_loops = table(kLoopTable).count();
  info.directed = directed;
  info.weights = weights;
  info.reweighted = !factors.empty() || table(kEdgeTable).has_factors;
  info.named = ids.kind == IdInfo::Kind::names;
  info.history = history;
  for (const auto& [name, content] : tables) {
    for (const Shard& shard : content.shards) info.bytes += shard.bytes;
  }

  u64 digest = 0;
  const auto fold = [&](auto... values) {
    ((digest = Random::mix(digest + static_cast<u64>(values)) + 1), ...);
  };
  fold(vertices, directed, weights, ids.kind, ids.first, table(kIdTable).digest());
  fold(info.edges, summary ? summary->digest : table(kEdgeTable).digest(), info.self_loops,
       table(kLoopTable).digest());
  for (const FactorRule& rule : factors) {
    fold(rule.kind, std::bit_cast<u64>(rule.scale), table(rule.source).digest(),
         table(rule.target).digest());
    if (!rule.gain.empty()) fold(table(rule.gain).digest());
    if (rule.digits != 0 || rule.joined) fold(rule.digits, rule.joined);
  }
  info.digest = format_hex(digest);
  return info;
}

}  // namespace slim
