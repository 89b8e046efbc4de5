#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "slim/context.hpp"

namespace slim {

/// A vertex's number: the position of its id among the graph's sorted ids.
using Vertex = std::uint32_t;
/// No graph has a vertex with this number.
inline constexpr Vertex kNoVertex = 0xffffffffU;

/// The newest store format that this library reads, and the one it writes.
inline constexpr int kStoreVersion = 2;

/// What the input's weights mean. Distances and spanning trees use either kind as it is; PageRank,
/// the Laplacian and cuts use strengths and take every length as 1.
enum class WeightKind { none, lengths, strengths };

/// A property that a stage promises of its output, relative to its input.
struct Guarantee {
  enum class Kind {
    components,            ///< Vertices that remain are connected exactly when they were.
    hop_stretch,           ///< No hop distance grows by more than the factor `bound`.
    stretch,               ///< No distance by weight grows by more than the factor `bound`.
    degree_share,          ///< Each vertex keeps at least the share `bound` of its degree.
    mst_weight,            ///< The minimum spanning forest weighs the same.
    neighbourhood_error,   ///< No neighbourhood differs in more than `bound` x degree places.
    edge_count,            ///< Exactly `bound` edges remain.
    no_isolated_vertices,  ///< A vertex that had an edge still has one.
    unbiased_counts,       ///< Each edge stays, independently, with probability `bound`.
    unbiased_laplacian,    ///< The reweighted Laplacian equals the input's in expectation.
    least_degree,          ///< Each vertex keeps `bound` edges (arcs out), or all that it had.
    group_cuts,            ///< A cut that splits no group of merged vertices keeps its strength.
    reachability,          ///< Each vertex still has a directed path to all that it had one to.
    distances,             ///< The vertices that remain are exactly as far apart as they were.
  };
  Kind kind = Kind::components;
  double bound = 0;
};

std::string_view to_string(WeightKind kind);
std::string_view to_string(Guarantee::Kind kind);

/// One compression stage in a store's history.
struct StageRecord {
  std::string scheme;
  std::map<std::string, std::string> parameters;
  std::uint64_t seed = 0;
  std::uint64_t vertices_before = 0;
  std::uint64_t edges_before = 0;
  std::string digest_before;  ///< The digest of the stage's input.
  std::vector<Guarantee> guarantees;
  std::map<std::string, double> facts;  ///< What the stage worked out, such as a solved threshold.
  std::string task{};  ///< The name of the task that the scheme was chosen for, if any.
};

struct StoreInfo {
  std::uint64_t vertices = 0;
  std::uint64_t edges = 0;  ///< An undirected edge counts once; self-loops do not count.
  std::uint64_t self_loops = 0;
  bool directed = false;
  WeightKind weights = WeightKind::none;
  bool reweighted = false;  ///< A stage has given edges factors.
  bool named = false;       ///< The ids are strings, not numbers.
  std::uint64_t bytes = 0;  ///< Of all the store's files.
  std::string digest;       ///< A hash of the graph's content, whatever its layout and history.
  std::vector<StageRecord> history;
};

struct StoreData;

/// A graph on disk; it never changes. Copies are cheap and share the files, and several threads may
/// use one at once, each with a `Context` of its own. Operations return temporary stores in scratch
/// space, which vanish with their last copy; `save` makes a lasting one.
class Store {
 public:
  /// Reads the manifest. Blocks are read, and their checksums verified, as they are needed.
  static Store open(const std::filesystem::path& folder);

  [[nodiscard]] const StoreInfo& info() const;

  /// Publishes the store at `folder`, whole or not at all. `overwrite` replaces a store or a file
  /// there, but never another kind of folder.
  void save(Context& context, const std::filesystem::path& folder, bool overwrite = false) const;

  /// Reads and decodes every byte, and throws an `Error` that names the first damaged file.
  void verify(Context& context) const;

  /// For the library's own use.
  explicit Store(std::shared_ptr<StoreData> data) : data_(std::move(data)) {}
  [[nodiscard]] StoreData& data() const { return *data_; }

 private:
  std::shared_ptr<StoreData> data_;
};

}  // namespace slim
