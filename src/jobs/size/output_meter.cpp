#include "jobs/size/output_meter.hpp"

#include <algorithm>
#include <atomic>

#include "cluster/cluster.hpp"
#include "formats/group_map.hpp"
#include "formats/store_parts.hpp"
#include "formats/writing.hpp"
#include "store/tables/store_data.hpp"
#include "system/runtime.hpp"

namespace slim::formats {
namespace {

/// As it is saved: the manifest of a store in an older format is written anew.
OutputSize size_as_store(const Store& graph, const fs::path& output) {
  const Manifest& manifest = manifest_of(graph);
  const u64 bytes = names_a_tar_store(output)
                        ? bytes_as_tar(graph)
                        : manifest.info().bytes + format_manifest(manifest).size();
  return {bytes, bytes - table_bytes(manifest.table(kEdgeTable))};
}

/// Of the file that `with_group_map` would write, if any.
u64 group_map_bytes(const Writing& writing, const Store& graph) {
  if (!writing.has_place() || !group_map_path(graph, writing.path(), writing.options)) return 0;
  const TemporaryFolder folder(writing.context);
  export_mapping(writing.context, graph, folder.path() / "groups.tsv", writing.options);
  return fs::file_size(folder.path() / "groups.tsv");
}

OutputSize close_and_count(Writing& writing, const Store& graph) {
  const u64 bytes = writing.close() + group_map_bytes(writing, graph);
  return {bytes, bytes - writing.out().size()};
}

OutputSize from_leader(Context& context, const std::function<OutputSize()>& work) {
  OutputSize size;
  on_leader(context, [&] { size = work(); });
  return {max_across(context, size.bytes), max_across(context, size.fixed)};
}

/// Keeps the rows of every seventh range of sources. Whole ranges compress as the file does, and
/// they are the same however the rows were cut into batches.
void sample_source_ranges(ExportBatch& batch, u64 width) {
  constexpr u64 kStride = 7;
  size_t kept = 0;
  const auto move_row = [&](auto& column, size_t row, size_t fields) {
    for (size_t i = 0; i < fields && !column.empty(); ++i)
      column[kept * fields + i] = column[row * fields + i];
  };
  for (size_t row = 0; row < batch.keys.size(); ++row) {
    if (source_of(batch.keys[row]) / width % kStride != kStride / 2) continue;
    move_row(batch.keys, row, 1);
    move_row(batch.ids, row, 2);
    move_row(batch.names, row, 2);
    move_row(batch.weights, row, 1);
    ++kept;
  }
  batch.keys.resize(kept);
  if (!batch.ids.empty()) batch.ids.resize(2 * kept);
  if (!batch.names.empty()) batch.names.resize(2 * kept);
  if (!batch.weights.empty()) batch.weights.resize(kept);
}

}  // namespace

u64 table_bytes(const Table& table) {
  u64 bytes = 0;
  for (const Shard& shard : table.shards) bytes += shard.bytes;
  return bytes;
}

// A claim that a failed search leaves would keep other jobs off the output while the context lives.
OutputMeter::~OutputMeter() {
  if (!store_) context_.runtime().claims.erase(resolved(output_));
}

OutputMeter::OutputMeter(Context& context, fs::path output, ExportOptions options)
    : context_(context),
      output_(std::move(output)),
      options_(std::move(options)),
      store_(output_.empty() || names_a_store(output_, options_)) {
  if (!output_.empty()) check_export(output_, options_);
}

OutputSize OutputMeter::count(const Store& graph) const {
  if (store_) return size_as_store(graph, output_);
  const Format& format = output_format(output_, options_.format);
  return from_leader(context_, [&] {
    Writing writing(context_, graph, format, output_, options_, Trial{.dry = true});
    format.write(writing);
    return close_and_count(writing, graph);
  });
}

std::optional<OutputSize> OutputMeter::estimate(const Store& graph) const {
  constexpr u64 kLeastEdges = 100'000;
  constexpr u64 kRanges = 448;
  constexpr u64 kLeastRowsInRange = 1024;
  const StoreInfo& info = graph.info();
  if (store_ || info.edges < kLeastEdges) return std::nullopt;
  // Other formats have a part for each vertex among the edges, which a sample would blow up.
  const Format& format = output_format(output_, options_.format);
  if (format.records != Records::lines && format.name != "parquet") return std::nullopt;

  const u64 width = ceil_div(info.vertices, std::min(kRanges, info.edges / kLeastRowsInRange));
  const OutputSize size = from_leader(context_, [&] {
    std::atomic<u64> rows{0};
    std::atomic<u64> sampled{0};
    const auto thin = [&](ExportBatch& batch) {
      rows += batch.keys.size();
      sample_source_ranges(batch, width);
      sampled += batch.keys.size();
    };
    Writing writing(context_, graph, format, output_, options_, Trial{true, thin});
    format.write(writing);
    const OutputSize sample = close_and_count(writing, graph);
    if (sampled < kLeastRowsInRange) return OutputSize();  // The edges have too few sources.
    const double scale = static_cast<double>(rows) / static_cast<double>(sampled);
    const auto bytes = static_cast<u64>(scale * static_cast<double>(sample.bytes - sample.fixed));
    return OutputSize{sample.fixed + bytes, sample.fixed};
  });
  return size.bytes == 0 ? std::nullopt : std::optional(size);
}

OutputSize OutputMeter::publish_within(const Store& graph, ByteRange wanted) const {
  // What has gone into a pipe cannot be taken back, so it is counted first.
  if (store_ || output_ == "-" || is_stream(output_)) {
    const OutputSize size = count(graph);
    if (wanted.has(size.bytes) && !output_.empty())
      export_graph(context_, graph, output_, options_);
    return size;
  }
  const Format& format = output_format(output_, options_.format);
  return from_leader(context_, [&] {
    // The claim outlives a try that fails, so other jobs stay off the output until the next.
    const std::shared_ptr<Output> claim = open_output(context_, output_, options_.overwrite);
    auto& claims = context_.runtime().claims;
    claims[resolved(output_)] = claim;
    Writing writing(context_, graph, format, output_, options_, Trial());
    format.write(writing);
    const OutputSize size = close_and_count(writing, graph);
    if (wanted.has(size.bytes)) {
      with_group_map(context_, graph, output_, options_, [&] { writing.commit(); });
    } else {
      remove_tree(claim->staging());
      claims[resolved(output_)] = claim;
    }
    return size;
  });
}

u64 export_and_count(Context& context, const Store& graph, const fs::path& output,
                     const ExportOptions& options) {
  if (names_a_store(output, options)) {
    export_graph(context, graph, output, options);
    return size_as_store(graph, output).bytes;
  }
  check_export(output, options);
  const Format& format = output_format(output, options.format);
  const auto write = [&] {
    OutputSize size;
    with_group_map(context, graph, output, options, [&] {
      Writing writing(context, graph, format, output, options);
      format.write(writing);
      size = close_and_count(writing, graph);
      writing.commit();
    });
    return size;
  };
  return from_leader(context, write).bytes;
}

}  // namespace slim::formats
