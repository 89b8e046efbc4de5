#include "cli/compress_report.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "check/stage_loss.hpp"
#include "cli/check_text.hpp"
#include "cli/describe.hpp"
#include "formats/writing.hpp"
#include "jobs/size/output_meter.hpp"
#include "store/tables/store_data.hpp"
#include "system/runtime.hpp"

namespace slim::cli {
namespace {

/// Of the inputs and the files that were read with them. Unset if one is a pipe.
std::optional<u64> bytes_of_inputs(Context& context, const std::vector<std::string>& inputs) {
  std::set<fs::path> paths = context.runtime().companions;
  for (const std::string& input : inputs) {
    if (input == "-") return std::nullopt;
    paths.insert(resolved(input));
  }
  u64 bytes = 0;
  std::error_code error;
  for (const fs::path& path : paths) {
    if (fs::is_regular_file(path, error)) {
      bytes += fs::file_size(path, error);
      continue;
    }
    if (!fs::is_directory(path, error)) return std::nullopt;
    for (const auto& entry : fs::recursive_directory_iterator(path, error))
      bytes += entry.is_regular_file(error) ? entry.file_size(error) : 0;
  }
  return bytes;
}

/// With 8-byte offsets, 4-byte targets and 4-byte weights, and an undirected edge in both lists.
u64 bytes_as_csr(const StoreInfo& info, bool weighted) {
  const u64 entries = info.edges * (info.directed ? 1 : 2) + info.self_loops;
  return 8 * (info.vertices + 1) + entries * (weighted ? 8 : 4);
}

std::vector<std::string> before_and_after(const std::string& label, std::optional<u64> before,
                                          u64 after, std::string (*format)(u64)) {
  if (!before) return {label, "-", format(after), "-"};
  const double share = before == 0U ? 1 : static_cast<double>(after) / static_cast<double>(*before);
  return {label, format(*before), format(after), fmt::format("{:.1f}%", 100 * share)};
}

/// Why the store has grown: the part that takes the most beyond what it took before.
std::string cause_of_growth(const StoreParts& was, const StoreParts& is) {
  const auto growth = [](u64 from, u64 to) {
    return static_cast<double>(to) - static_cast<double>(from);
  };
  const bool new_weights =
      (is.own_factors && !was.own_factors) || was.info.weights != is.info.weights;
  std::vector<std::pair<double, std::string>> causes{
      {growth(was.factors, is.factors),
       fmt::format("the factors take {} (--scheme balanced:weights=no stores none)",
                   format_bytes(is.factors))},
      {growth(was.manifest_file, is.manifest_file), "the store records each stage of its history"},
      {growth(was.other, is.other),
       fmt::format("the tables of {} take {}",
                   is.summary ? "the summary" : "ids and merged vertices",
                   format_bytes(is.other))}};
  if (was.edges > 0 && is.edges > 0) {
    causes.emplace_back(
        (is.bytes_per_edge() - was.bytes_per_edge()) * static_cast<double>(is.info.edges),
        fmt::format("an edge takes {:.1f} bits where it took {:.1f}, as {}",
                    8 * is.bytes_per_edge(), 8 * was.bytes_per_edge(),
                    new_weights ? "each now has a weight of its own"
                                : "sampling breaks up the runs and repeated rows that the store "
                                  "codes almost for free"));
  }
  return std::ranges::max_element(causes)->second;
}

void notice_of_growth(Context& context, const Compressed& job) {
  const u64 lossless = job.before.info.bytes;
  const u64 stored = job.after.info.bytes;
  if (job.output_bytes <= lossless) return;
  std::vector<std::string> causes;
  if (!formats::names_a_store(job.output, job.options) && job.output_bytes > stored) {
    const formats::Format& format = formats::output_format(job.output, job.options.format);
    causes.push_back(
        fmt::format("{}, and as a .slim store the same graph takes {}",
                    format.binary ? "the " + format.name + " format is less compact" : "it is text",
                    format_bytes(stored)));
  }
  if (stored > lossless) causes.push_back(cause_of_growth(job.before, job.after));
  if (causes.empty()) return;
  notice(context,
         fmt::format("the output ({}) is larger than the lossless store ({}): {}; to bound "
                     "its bytes, use --size",
                     format_bytes(job.output_bytes), format_bytes(lossless),
                     join(causes, "; there ")));
}

}  // namespace

StoreParts::StoreParts(const Store& store) : info(store.info()) {
  const Manifest& manifest = manifest_of(store);
  edges = formats::table_bytes(manifest.table(kEdgeTable));
  for (const std::string& name : manifest.factor_tables())
    factors += formats::table_bytes(manifest.table(name));
  manifest_file = info.bytes - manifest.info().bytes;
  other = info.bytes - edges - factors - manifest_file;
  own_factors = manifest.table(kEdgeTable).has_factors;
  summary = manifest.summary.has_value();
}

void report_compressed(Context& context, const Compressed& job, std::string& text, Json& json) {
  notice_of_growth(context, job);
  const StoreInfo& before = job.before.info;
  const StoreInfo& after = job.after.info;
  const std::optional<u64> input_bytes = bytes_of_inputs(context, job.inputs);
  const u64 csr_before = bytes_as_csr(before, exports_weights(before, ExportWeights::automatic));
  const u64 csr_after = bytes_as_csr(after, exports_weights(after, job.options.weights));
  std::vector<std::vector<std::string>> rows{
      {"", "before", "after", "kept"},
      before_and_after("vertices", before.vertices, after.vertices, format_count),
      before_and_after("edges", before.edges, after.edges, format_count),
      before_and_after("bytes on disk", input_bytes, job.output_bytes, format_bytes)};
  if (input_bytes != before.bytes || job.output_bytes != after.bytes)
    rows.push_back(before_and_after("bytes as a store", before.bytes, after.bytes, format_bytes));
  rows.push_back(before_and_after("memory as CSR", csr_before, csr_after, format_bytes));
  text += format_table(rows, 1);
  const auto stages = std::span(after.history).subspan(before.history.size());
  json["poor"] = warn_if_poor(context, before, after);
  for (const StageRecord& stage : stages) {
    const std::string loss = describe_loss(stage);
    if (!loss.empty())
      text += wrapped(loss, stages.size() > 1 ? "loss in " + stage.scheme + ": " : "loss: ");
  }

  json["before"] = info_json(before);
  json["after"] = info_json(after);
  json["input_bytes"] = input_bytes ? Json(*input_bytes) : Json();
  json["output_bytes"] = job.output_bytes;
  json["csr_bytes_before"] = csr_before;
  json["csr_bytes_after"] = csr_after;
}

void report_size(const SizedGraph& sized, std::string& text, Json& json) {
  text += fmt::format("{} fits in {}\n", sized.spec.empty() ? "every edge" : sized.spec,
                      format_bytes(sized.limit));
  json["scheme"] = sized.spec.empty() ? Json() : Json(sized.spec);
  json["size_limit_bytes"] = sized.limit;
  json["size_runs"] = sized.runs;
}

}  // namespace slim::cli
