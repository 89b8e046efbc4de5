// What manifest.json says; docs/store-format.md specifies it.
#pragma once

#include <map>
#include <optional>
#include <string>

#include "slim/store.hpp"
#include "system/file.hpp"

namespace slim {

/// One file of a table.
struct Shard {
  u64 number = 0;  ///< In an edge table, it holds the sources from `number * width` on.
  u64 bytes = 0;
  u64 count = 0;
  u64 checksum = 0;  ///< Of the file's index, which has the checksums of its blocks.
  u64 digest = 0;
};

/// A named series of edges, ids or per-vertex values. An empty one has no shards.
struct Table {
  /// In `sparse_values`, blocks of zeros may be left out.
  enum class Kind { edges, ids, values, sparse_values };
  Kind kind = Kind::edges;
  u64 width = 0;  ///< Of an edge table's shards, in source vertices.
  bool weighted = false;
  bool has_factors = false;  ///< Some block has factors for single edges.
  std::vector<Shard> shards{};

  [[nodiscard]] u64 count() const;
  [[nodiscard]] u64 digest() const;
};

inline const std::string kEdgeTable = "edges";
inline const std::string kLoopTable = "loops";
inline const std::string kIdTable = "ids";
inline const std::string kMergedIdTable = "merged-ids";
inline const std::string kMergedIntoTable = "merged-into";

/// "edges-00003.blocks".
std::string shard_file_name(const std::string& table, u64 number);

/// The longest vertex name, in bytes.
inline constexpr size_t kMaxNameBytes = 1024;

struct IdInfo {
  enum class Kind { range, numbers, names };
  Kind kind = Kind::range;
  u64 first = 0;       ///< The least id, in a range.
  u64 name_bytes = 0;  ///< Of all names together.
  u64 longest_name = 0;

  bool operator==(const IdInfo&) const = default;
};

/// Gives every edge (u, v) a factor from the per-vertex values a = source[u] and b = target[v].
struct FactorRule {
  enum class Kind {
    constant,        ///< scale
    product,         ///< scale * a * b
    inverse_chance,  ///< max(1, min(a, b) / (scale * |w|)), w being the strength before this rule
    inverse_parts,   ///< 1 / min(1, scale * |w| * (1 / a + gain[u] / b))
  };
  Kind kind = Kind::constant;
  double scale = 1;
  std::string source{};  ///< The names of value tables; the same one twice if undirected.
  std::string target{};
  std::string gain{};  ///< Empty means 1.
  /// Unless 0, the rule's factor is rounded to so many decimal digits.
  int digits = 0;
  /// It is first multiplied by the next rule's, and the two count as one.
  bool joined = false;
};

/// The edges that a summary stands for. Such a store has the summary's tables and no edge table.
struct SummaryInfo {
  u64 edges = 0;
  u64 digest = 0;  ///< What the edge table's digest would be.
};

/// The vertices that stages have merged into others. `kMergedIdTable` has their ids, and
/// `kMergedIntoTable`, in the same order, the numbers of the vertices that they are now part of.
struct MergedInfo {
  u64 count = 0;
  IdInfo ids{};
};

struct Manifest {
  u64 vertices = 0;
  bool directed = false;
  WeightKind weights = WeightKind::none;
  IdInfo ids{};
  std::optional<SummaryInfo> summary{};
  MergedInfo merged{};
  std::map<std::string, Table> tables{};
  std::vector<FactorRule> factors{};
  std::vector<StageRecord> history{};

  /// An empty table if there is none of this name.
  [[nodiscard]] const Table& table(const std::string& name) const;
  /// The names of the tables of values that the rules use, each once.
  [[nodiscard]] std::vector<std::string> factor_tables() const;
  /// How many items a table of ids or values has.
  [[nodiscard]] u64 items_of(const std::string& name) const {
    return name == kMergedIdTable || name == kMergedIntoTable ? merged.count : vertices;
  }
  /// All but the size of the manifest's own file, which the caller adds to `bytes`.
  [[nodiscard]] StoreInfo info() const;
};

inline const std::string kManifestFile = "manifest.json";

/// Throws the error for a store's file that is not as it was written.
[[noreturn]] void fail_damaged(std::string_view file, std::string_view cause);

std::string format_manifest(const Manifest& manifest);
/// Checks the checksum, the version and every field. `file` is for messages.
Manifest parse_manifest(const std::string& text, const std::string& file);

}  // namespace slim
