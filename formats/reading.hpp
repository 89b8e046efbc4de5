// What a format's reader works with: the options, the sink, and the files around its own.
#pragma once

#include <map>
#include <set>

#include "external/spool.hpp"
#include "formats/read_graph.hpp"
#include "formats/stream/input.hpp"
#include "system/progress.hpp"

namespace slim::formats {

class ParquetParts;
struct Dialect;
struct Format;
struct RowTap;

class Reading {
 public:
  Reading(Context& context, const ImportOptions& options, GraphSink& sink, ImportReport& report);

  /// The bytes of a file, decompressed. An archive is not opened unless a member is named.
  Input open(const Origin& origin);
  /// Likewise, or nothing if the archive has no such member.
  std::optional<Input> try_open(const Origin& origin);
  /// The file beside `input` that has this extension, compressed or not, if there is one.
  std::optional<Input> open_beside(const Input& input, std::string_view extension);
  /// Likewise for a file that only speeds up reading: not decompressed, nor counted as progress.
  std::optional<Input> open_optional(const Input& input, std::string_view extension);

  /// Call before a file's edges. Returns whether batches have weights: not if those are ignored.
  bool begin(GraphHeader header);
  /// Declares vertices, or refuses a number that no store can hold.
  void declare_vertices(const Input& input, u64 first, u64 count);
  /// The bytes that a reader may take for a sort or a join of its own. Before `begin`.
  u64 reserve_memory();
  /// A spool for data that waits for a later part of the file. At most two at once; after `begin`.
  Spool make_spool() { return {context, kSpoolBytes}; }

  /// Shows the notice once, however many files cause it.
  void notice(const Input& input, const std::string& text);
  /// Fails or, if bad lines are to be skipped, counts `count` of them, of which this is the first.
  /// `misread` says that the lines are valid but parsed wrongly, so skipping is not suggested.
  void bad_line(const Input& input, u64 line, const std::string& cause, u64 count = 1,
                bool misread = false);
  /// Fails, or gives notice if bad lines are to be skipped, unless the counts agree.
  void check_count(const Input& input, u64 declared, u64 found, std::string_view what);
  /// Reports repeats of an entry that the reader has added up itself.
  void note_added_up(u64 count);
  /// Reports the lines that were skipped.
  void finish();

  Context& context;
  const ImportOptions& options;
  GraphSink& sink;
  const Format* format = nullptr;  ///< Of the current file.
  RowTap* tap = nullptr;
  bool only_file = false;  ///< Whether the current file is the whole graph.
  /// The part of the current file to read; only a plain edge list is ever split.
  Share share;
  /// Counts the bytes read from files.
  std::optional<Phase> phase;
  /// What several edge lists have in common; see `survey_edge_list`.
  std::shared_ptr<Dialect> first_dialect;
  /// Likewise for Parquet files.
  std::shared_ptr<ParquetParts> parquet;

 private:
  static constexpr u64 kSpoolBytes = 256 * kKiB;

  Input open_file(const Origin& origin);
  Input decompressed(Input input);

  /// The sink takes all free memory at the first `begin`, so later needs are reserved here first.
  struct Held {
    Reservation reservation;
    u64 bytes = 0;
  };
  Held for_files_;
  Held for_members_;
  Reservation for_spools_;
  u64 kept_bytes_ = 0;
  bool begun_ = false;
  std::map<fs::path, u64> zstd_bytes_;  ///< The decoder memory of each zstd file.

  ImportReport& report_;
  std::set<std::string> noticed_;
  u64 skipped_ = 0;
  std::string first_skipped_;
};

/// Fails early on a declared count that is too large for any file.
void check_plausible(const Input& input, u64 count, std::string_view what);

/// Refuses a number of vertices that no store can hold.
void check_vertex_count(const Input& input, u64 count);

/// Gathers the edges of a reader that finds them one by one.
class EdgeBuffer {
 public:
  EdgeBuffer(Reading& reading, bool weighted) : reading_(reading), weighted_(weighted) {}

  void add(u64 source, u64 target, double weight = 1) {
    batch_.ends.push_back(source);
    batch_.ends.push_back(target);
    if (weighted_) batch_.weights.push_back(weight);
    if (batch_.ends.size() == kBatchIds) flush();
  }
  void add_vertex(u64 id) {
    batch_.vertices.push_back(id);
    if (batch_.vertices.size() == kBatchIds) flush();
  }
  /// Must end the reading.
  void flush();

 private:
  static constexpr size_t kBatchIds = 1 << 15;

  Reading& reading_;
  bool weighted_;
  EdgeBatch batch_;
};

}  // namespace slim::formats
