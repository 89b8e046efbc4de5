// Where readers and generators put a graph. The store does not depend on their order or batching.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "base/types.hpp"
#include "slim/io.hpp"
#include "store/tables/manifest.hpp"

namespace slim {

/// Whether the sources and the targets have ids of their own; see sides.hpp.
enum class Sides { as_asked, one, two };

/// What a file says about its graph, before the user's overrides.
struct GraphHeader {
  std::string origin;              ///< The file, for messages.
  std::optional<bool> directed{};  ///< Unset when the file does not say.
  WeightKind weights = WeightKind::none;
  std::optional<Duplicates> duplicates{};  ///< Set when the format has a rule of its own.
  Sides sides = Sides::as_asked;
};

/// Edges and vertices in the input's own ids; best kept to some 100,000 of them. The ids of one
/// batch are all numbers or all names. If any batch has names, numbers become names, in decimal.
struct EdgeBatch {
  Vec<u64> ends{};        ///< Source, target, source, target, ...
  Vec<double> weights{};  ///< Finite; one for each edge if the header has weights, else none.
  Vec<u64> vertices{};    ///< Vertices that stay even without an edge.
  /// When set, `ends` and `vertices` hold what `add_name` returned.
  bool named = false;
  std::string text{};

  /// `name` has 1 to `kMaxNameBytes` bytes, none of them zero.
  u64 add_name(std::string_view name) {
    const u64 handle = text.size() << 16 | name.size();
    text.append(name);
    return handle;
  }
  [[nodiscard]] std::string_view name(u64 handle) const {
    return {text.data() + (handle >> 16), handle & 0xffff};
  }
  /// Makes `ends` the ends of these keys; see `edge_key`.
  void set_ends(std::span<const u64> keys) {
    ends.resize(2 * keys.size());
    for (size_t i = 0; i < keys.size(); ++i) {
      ends[2 * i] = source_of(keys[i]);
      ends[2 * i + 1] = target_of(keys[i]);
    }
  }
  void clear() {
    ends.clear();
    weights.clear();
    vertices.clear();
    text.clear();
    named = false;
  }
};

/// Gives up to `kMaxBlockItems` more arcs as keys, the self-loops apart. False if there are none.
using SortedArcs = std::function<bool(Vec<u64>& keys, Vec<u64>& loops)>;

class GraphSink {
 public:
  virtual ~GraphSink() = default;

  /// Comes before each file's edges. Files that disagree on direction or weights are refused.
  virtual void begin(const GraphHeader& header) = 0;
  /// Declares the vertices `first` to `first + count - 1`, best before their edges. It allocates
  /// nothing, and refuses more vertices than a store can hold.
  virtual void declare_vertices(u64 first, u64 count) = 0;
  /// May be called from several threads at once, but not during the two calls above.
  virtual void add(const EdgeBatch& batch) = 0;

  /// A reader that has declared all the graph's vertices, as one range from 0, may offer to give
  /// all its arcs in ascending order, each once and without weights. If the sink agrees, they come
  /// through any number of calls of `add_sorted`, and nothing else follows.
  virtual bool begin_sorted() { return false; }
  virtual void add_sorted(const SortedArcs& /*next*/) {}
};

/// Runs `read` and builds a temporary store from what it gives the sink. Of the options it applies
/// `directed`, `weights_are`, `duplicates`, `drop_loops` and `bipartite`. At the first `begin` the
/// sink takes all the memory that is available, so a reader reserves what it needs before that.
Store build_store(Context& context, const ImportOptions& options, ImportReport& report,
                  const std::function<void(GraphSink&)>& read);

}  // namespace slim
