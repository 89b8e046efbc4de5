#include <algorithm>
#include <map>
#include <random>
#include <set>

#include "import/graph_sink.hpp"
#include "store/tables/ids.hpp"
#include "support/catch.hpp"
#include "support/fixture.hpp"
#include "system/parallel.hpp"
#include "traverse/export/export_stream.hpp"

namespace slim::test {
namespace {

enum class Ids { dense, gaps, wide, names, late_name };

struct Line {
  std::string source;
  std::string target;
  double weight;
};

using EdgeMap = std::map<std::pair<std::string, std::string>, double>;

std::vector<Line> random_lines(Ids kind, size_t count, u64 vertices) {
  std::mt19937_64 random(count);
  const auto id = [&] {
    const u64 v = random() % vertices;
    if (kind == Ids::names)
      return "https://example.org/" + std::string(v % 40, 'x') + std::to_string(v);
    if (kind == Ids::wide)
      return std::to_string(v % 3 == 0 ? v : ~u64{0} - (v - 1) * 0x10000000001);
    return std::to_string(kind == Ids::gaps ? 7 * v + 3 : v + 1);
  };
  std::vector<Line> lines;
  for (size_t i = 0; i < count; ++i)
    lines.push_back({id(), id(), static_cast<double>(random() % 1000) / 10 - 5});
  lines.push_back({lines[0].source, lines[0].source, 1e300});
  if (kind == Ids::late_name) lines.push_back({"007", "7", 0});
  return lines;
}

Store import_lines(Context& context, const std::vector<Line>& lines, const ImportOptions& options,
                   WeightKind weights, ImportReport& report) {
  const auto is_number = [](const std::string& id) { return id[0] != 'h' && id != "007"; };
  return build_store(context, options, report, [&](GraphSink& sink) {
    sink.begin({"lines", std::nullopt, weights});
    parallel_ranges(context, lines.size(), 1000, [&](u64 begin, u64 end) {
      EdgeBatch batch;
      const auto part = std::span(lines).subspan(begin, end - begin);
      batch.named =
          !std::all_of(part.begin(), part.end(), [&](auto& l) { return is_number(l.source); });
      for (const Line& line : part) {
        for (const std::string& id : {line.source, line.target}) {
          batch.ends.push_back(batch.named ? batch.add_name(id) : std::stoull(id));
        }
        if (weights != WeightKind::none) batch.weights.push_back(line.weight);
      }
      sink.add(batch);
    });
  });
}

EdgeMap exported(Context& context, const Store& store, const ExportPlan& plan = {}) {
  EdgeMap edges;
  u64 next_key = 0;
  bool ascending = true;
  stream_edges(
      context, store, plan, [](ExportBatch&) {},
      [&](ExportBatch& batch) {
        const auto id = [&](size_t i) {
          return batch.ids.empty() ? std::string(batch.names[i]) : std::to_string(batch.ids[i]);
        };
        for (size_t i = 0; i < batch.keys.size(); ++i) {
          ascending &= std::exchange(next_key, batch.keys[i] + 1) <= batch.keys[i];
          edges[{id(2 * i), id(2 * i + 1)}] = batch.weights.empty() ? 1 : batch.weights[i];
        }
      });
  CHECK(ascending);
  return edges;
}

TEST_CASE("import and export return the input's edges in its own ids, at any budget and order") {
  const Ids kind = GENERATE(Ids::dense, Ids::gaps, Ids::wide, Ids::names, Ids::late_name);
  const bool directed = GENERATE(false, true);
  const WeightKind weights = directed ? WeightKind::strengths : WeightKind::none;
  CAPTURE(kind, directed);
  auto lines = random_lines(kind, 150000, kind == Ids::dense ? 700 : 200000);
  EdgeMap expected;
  for (const Line& line : lines) {
    const double weight = directed ? line.weight : 1;
    auto& kept = expected.try_emplace({line.source, line.target}, weight).first->second;
    kept = std::max(kept, weight);
    if (!directed) expected[{line.target, line.source}] = 1;
  }

  Job roomy({.threads = 1, .tiny_layout = false});
  Job tight({.threads = 5, .working_memory = 3 * kMiB, .tiny_layout = false});
  ImportReport report;
  const Store store = import_lines(roomy, lines, {directed}, weights, report);
  CHECK(report.edges_read == lines.size());
  CHECK(report.duplicates_merged == lines.size() - store.info().edges - store.info().self_loops);
  store.verify(roomy);
  std::shuffle(lines.begin(), lines.end(), std::mt19937_64(1));
  const bool same_bytes =
      store_bytes(store) == store_bytes(import_lines(tight, lines, {directed}, weights, report));
  CHECK(same_bytes);

  const bool same_in_memory = exported(roomy, store, {.both_directions = true}) == expected;
  CHECK(same_in_memory);
  Job tiny({.working_memory = 256 * kKiB});
  const bool same_through_scratch = exported(tiny, store) == exported(roomy, store);
  CHECK(same_through_scratch);
}

TEST_CASE("duplicates merge by the kind of weight, or as asked") {
  Job job;
  const std::vector<Line> lines{{"1", "2", 3}, {"2", "1", -0.5}, {"1", "2", 8}, {"5", "5", 2}};
  ImportReport report;
  const auto merged = [&](const ImportOptions& options, WeightKind kind) {
    return exported(job, import_lines(job, lines, options, kind, report)).at({"1", "2"});
  };
  CHECK(merged({}, WeightKind::strengths) == 8);
  CHECK(merged({}, WeightKind::lengths) == -0.5);
  CHECK(merged({.weights_are = WeightKind::lengths}, WeightKind::strengths) == -0.5);
  CHECK(merged({.duplicates = Duplicates::sum}, WeightKind::lengths) == 10.5);

  const Store without = import_lines(job, lines, {.drop_loops = true}, WeightKind::none, report);
  CHECK(without.info().self_loops == 0);
  CHECK(without.info().vertices == 3);
  CHECK(report.loops_dropped == 1);
  CHECK(find_vertex(without, "5") == 2U);
  CHECK(!find_vertex(without, "3"));
}

TEST_CASE("declared vertices stay, beside ids that were not declared") {
  const u64 stray = GENERATE(u64{3}, u64{50}, u64{1} << 40);
  Job job;
  ImportReport report;
  const Store store = build_store(job, {}, report, [&](GraphSink& sink) {
    sink.begin({"declared"});
    sink.declare_vertices(1, 10);
    sink.add({.ends = {1, 2}});
    sink.add({.ends = {2, stray}});
  });
  CHECK(store.info().vertices == (stray == 3 ? 10 : 11));
  CHECK(exported(job, store) == EdgeMap{{{"1", "2"}, 1}, {{"2", std::to_string(stray)}, 1}});
}

TEST_CASE("a directed graph whose arcs all have their reverse gets a notice") {
  for (const bool symmetric : {false, true}) {
    Job job;
    to_store(job, {3, true, WeightKind::none, {{0, 1}, {1, 0}, {1, 2}, {2, symmetric ? 1U : 0U}}});
    CHECK(job.notices().size() == (symmetric ? 1 : 0));
  }
}

}  // namespace
}  // namespace slim::test
