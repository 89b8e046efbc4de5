#include "jobs/filter/edge_join.hpp"

#include <array>

#include "algorithms/estimates/stage_effects.hpp"
#include "base/fail.hpp"
#include "base/text.hpp"
#include "formats/text/fields.hpp"
#include "import/sides.hpp"
#include "system/progress.hpp"
#include "traverse/export/export_stream.hpp"

namespace slim::formats {

EdgeJoin::EdgeJoin(Context& context, const Store& small)
    : context_(context),
      edges_(small.info().edges + small.info().self_loops),
      reweighted_(small.info().reweighted),
      sources_(count_sources(small)),
      ordered_(small.info().directed || sources_),
      join_(context, available_memory(context) / 3 * 2, edges_,
            reweighted_ ? edges_ * sizeof(double) : 0) {
  for (const StageRecord* stage : changing_stages(small.info())) {
    if (gives_guarantee(*stage, Guarantee::Kind::distances)) {
      fail(
          "after {}, an edge stands for a path and is no row of the input; 'export' writes the "
          "edges, and --vertex-table filters a table of vertices",
          stage->scheme);
    }
  }
  const auto name = [&](const ExportBatch& batch, size_t end) {
    return sources_ ? without_side(batch.names[end]) : batch.names[end];
  };
  const auto make_keys = [&](ExportBatch& batch) {
    batch.bytes.resize(batch.keys.size() * sizeof(JoinKey));
    for (size_t i = 0; i < batch.keys.size(); ++i) {
      store_at(&batch.bytes[i * sizeof(JoinKey)],
               batch.names.empty() ? key_of(batch.ids[2 * i], batch.ids[2 * i + 1])
                                   : key_of(name(batch, 2 * i), name(batch, 2 * i + 1)));
    }
  };
  u64 within_a_side = 0;
  const auto enter = [&](ExportBatch& batch) {
    for (size_t i = 0; i < batch.keys.size(); ++i) {
      const u64 edge = batch.keys[i];
      if (sources_ && (source_of(edge) >= *sources_ || target_of(edge) < *sources_)) {
        ++within_a_side;
        continue;
      }
      const auto* factor = reweighted_ ? reinterpret_cast<const char*>(&batch.factors[i]) : "";
      join_.put(load<JoinKey>(&batch.bytes[i * sizeof(JoinKey)]),
                {factor, reweighted_ ? sizeof(double) : 0});
    }
  };
  stream_edges(context, small, {.weights = ExportWeights::none, .factors = true}, make_keys, enter);
  if (within_a_side > 0) {
    notice(context, fmt::format("{} edges of the compressed graph lie within one side, and so are "
                                "in no row",
                                format_count(within_a_side)));
  }
}

JoinKey EdgeJoin::key_of(std::string_view source, std::string_view target) const {
  const auto source_number = parse_plain_number(source);
  const auto target_number = parse_plain_number(target);
  if (source_number && target_number) return key_of(*source_number, *target_number);
  if (!ordered_ && target < source) std::swap(source, target);
  std::array<char, 2 * kMaxNameBytes + 1> text;
  size_t size = source.copy(text.data(), kMaxNameBytes);
  text[size++] = '\0';
  size += target.copy(text.data() + size, kMaxNameBytes);
  return key_of_text({text.data(), size});
}

void EdgeJoin::ask(const EdgeBatch& batch, size_t rows) {
  for (size_t row = 0; row < rows; ++row) {
    const u64 source = batch.ends[2 * row];
    const u64 target = batch.ends[2 * row + 1];
    join_.ask(batch.named ? key_of(batch.name(source), batch.name(target))
                          : key_of(source, target));
  }
}

void EdgeJoin::solve() {
  {
    const Phase phase(context_, "joining", 0);
    join_.solve();
  }
  const u64 unused = join_.totals().unused;
  if (unused > 0 && kept() == 0) {
    fail(
        "no row of the input is an edge of the compressed graph; give the input that it was made "
        "from, and the same options for reading");
  }
  if (unused == 0) return;
  notice(context_, fmt::format("{} of the compressed graph's {} edges are in no row of the input",
                               format_count(unused), format_count(edges_)));
}

void EdgeJoin::answer(size_t rows, Verdicts& verdicts) {
  verdicts.stays.resize(rows);
  verdicts.factors.clear();
  for (u8& stays : verdicts.stays) {
    const auto value = join_.answer();
    stays = value ? 1 : 0;
    if (reweighted_ && value) verdicts.factors.push_back(load<double>(value->data()));
  }
}

}  // namespace slim::formats
