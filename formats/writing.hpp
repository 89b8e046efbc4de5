// What a format's writer works with: the graph, the options, and its output files.
#pragma once

#include <list>

#include "formats/format.hpp"
#include "formats/stream/output_stream.hpp"
#include "formats/text/row_writer.hpp"

namespace slim::formats {

/// What a format can hold.
struct Capacity {
  /// Set if the format numbers the vertices itself, from this number on.
  std::optional<u64> first_number{};
  bool direction = true;
  bool loops = true;
  bool isolated_vertices = true;
  bool weights = true;
  bool whole_weights = false;    ///< Its usual readers take only integer weights.
  bool both_directions = false;  ///< It always lists an undirected edge twice.
  bool two_columns = false;      ///< A bipartite graph's sides can each have a column.
};

using ExportAction = std::function<void(ExportBatch&)>;

/// Where the map from a renumbered file's numbers to the ids goes.
fs::path id_map_path(const fs::path& file);

/// An export that is measured, and may never be published. Its notices wait for `commit`.
struct Trial {
  bool dry = false;     ///< Nothing is written.
  ExportAction thin{};  ///< May take edges out of each batch, before the format sees it.
};

class Writing {
 public:
  Writing(Context& context, Store graph, const Format& format, fs::path path,
          const ExportOptions& options, std::optional<Trial> trial = {});

  /// Comes first. Gives notice of what the format loses, and writes the id map if one is needed.
  void prepare(const Capacity& capacity);
  /// Goes on with the graph's undirected form, if it is directed. After `prepare`.
  void drop_direction();
  void drop_weights() { plan_.weights = ExportWeights::none; }

  [[nodiscard]] const Store& graph() const { return graph_; }
  [[nodiscard]] const StoreInfo& info() const { return graph_.info(); }
  [[nodiscard]] bool weighted() const { return exports_weights(info(), plan_.weights); }
  /// Whether edges come with their ids, or else as vertex numbers alone.
  [[nodiscard]] bool keeps_ids() const { return plan_.ids; }
  [[nodiscard]] bool twice() const { return plan_.both_directions && !info().directed; }
  /// Whether `stream` gives a bipartite graph's ids without the marks of their sides.
  [[nodiscard]] bool two_sides() const { return two_sides_; }
  /// How many edges `stream` gives.
  [[nodiscard]] u64 entries() const;
  /// Whether every weight is a whole number within the bounds. Takes a pass.
  [[nodiscard]] bool weights_are_whole(double least, double most);
  /// The greatest id, in a graph of numbers.
  [[nodiscard]] u64 greatest_id() const;

  /// Passes the edges to `render` (optional), in parallel, and then to `write`, in order.
  void stream(const ExportAction& render, const ExportAction& write, bool transposed = false);
  /// Writes the edges to `out`, one to a line.
  void write_rows(RowStyle style);

  /// The largest magnitude written so far. Only for a format of `whole_weights`.
  [[nodiscard]] double greatest_weight() const { return greatest_weight_; }

  [[nodiscard]] const fs::path& path() const { return path_; }
  /// Whether the output is a file, so that sidecar files can go beside it.
  [[nodiscard]] bool has_place() const;
  OutputStream& out() { return files_.front(); }
  /// Another file, published with the output.
  OutputStream& open_beside(const fs::path& path);
  void notice(const std::string& text);

  /// Ends the files, and returns the bytes of all of them.
  u64 close();
  /// Publishes all the files, the output itself last.
  void commit();

  Context& context;
  const ExportOptions& options;

 private:
  void write_id_map();
  void find_sides();
  [[nodiscard]] u64 count_isolated();

  Store graph_;
  const Format& format_;
  fs::path path_;
  Capacity capacity_;
  ExportPlan plan_;
  std::optional<Trial> trial_;
  std::vector<std::string> held_notices_;
  std::optional<double> scale_;
  std::list<OutputStream> files_;
  Bitmap has_edge_;  ///< For as many of the first vertices as it has room for.
  std::atomic<bool> fractions_{false};
  double greatest_weight_ = 0;
  bool two_sides_ = false;
};

bool names_a_store(const fs::path& output, const ExportOptions& options);

/// Throws a usage error if the output's name and the options do not go together.
void check_export(const fs::path& output, const ExportOptions& options);

}  // namespace slim::formats
