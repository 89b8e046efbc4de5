// The numbering of large ids and names, against sets and maps.
#include <algorithm>
#include <map>
#include <numeric>
#include <random>
#include <set>

#include "import/graph_sink.hpp"
#include "import/ids/vertex_numbers.hpp"
#include "store/tables/store_writer.hpp"
#include "support/catch.hpp"
#include "support/fixture.hpp"
#include "system/parallel.hpp"

namespace slim::test {
namespace {

/// Names that share long beginnings, begin one another, have high bytes, and are of any length.
std::string awkward_name(std::mt19937_64& random) {
  const u64 kind = random() % 64;
  std::string name(kind == 0 ? kMaxNameBytes - 12 : kind % 20, 'p');
  for (u64 left = 1 + random() % 12; left > 0; --left) name += "\x01pq\xff"[random() % 4];
  return name;
}

/// Numbers of every size, with the most significant byte first.
std::string awkward_number(std::mt19937_64& random) {
  const u64 number = random() >> random() % 64;
  std::string id(kNumberIdBytes, '\0');
  store_at(id.data(), __builtin_bswap64(random() % 2 == 0 ? number : ~number));
  return id;
}

std::vector<std::string> ids_of_store(const Store& store) {
  std::vector<std::string> ids;
  for (IdCursor id(store); id.next();) ids.emplace_back(id.text());
  return ids;
}

TEST_CASE("runs of ids get their vertex numbers, also through many levels of merging") {
  const bool named = GENERATE(false, true);
  // In the tight job a merge takes two runs, and a parent's numbers do not fit at once.
  const bool tight = GENERATE(false, true);
  Job job({.threads = tight ? 1U : 3U, .working_memory = tight ? 180 * kKiB : 0});
  std::mt19937_64 random(1);
  IdFiles files(job, named);
  std::vector<std::set<std::string>> sets(11);
  std::vector<IdRun> runs;
  std::map<std::string, u32> vertex_of;
  for (auto& ids : sets) {
    for (u64 left = runs.size() == 3 ? 1 : 9000; left > 0; --left)
      ids.insert(named ? awkward_name(random) : awkward_number(random));
    if (runs.size() == 5) ids = sets[4];
    IdRunWriter run(files, ids.size(), ids.size() * kMaxNameBytes);
    for (const std::string& id : ids) {
      run.add(id);
      vertex_of[id] = 0;
    }
    runs.push_back(run.finish());
  }
  std::vector<std::string> wanted;
  for (auto& [id, vertex] : vertex_of) {
    vertex = static_cast<u32>(wanted.size());
    wanted.push_back(named ? id : std::to_string(number_of_id(id)));
  }

  StoreWriter store(job);
  IdWriter writer(store, named);
  number_vertices(job, files, runs, writer);
  writer.finish();
  const bool same_ids = ids_of_store(store.finish()) == wanted;
  CHECK(same_ids);
  for (size_t run = 0; run < runs.size(); ++run) {
    std::vector<u32> found(sets[run].size());
    files.numbers.read_at(runs[run].vertices, found.data(), found.size() * sizeof(u32));
    CHECK(std::ranges::equal(found, sets[run], {}, {},
                             [&](const std::string& id) { return vertex_of.at(id); }));
  }
}

/// Small numbers, then large ones, then names, each with vertices that have no edge.
std::vector<EdgeBatch> widening_batches() {
  std::mt19937_64 random(2);
  std::vector<EdgeBatch> batches(90);
  for (size_t number = 0; number < batches.size(); ++number) {
    EdgeBatch& batch = batches[number];
    batch.named = number >= 60;
    const auto draw = [&] {
      const u64 id = random() % 50000 << (number >= 30 && random() % 2 == 0 ? 40 : 0);
      if (!batch.named) return id;
      return batch.add_name(random() % 2 == 0 ? awkward_name(random) : std::to_string(id));
    };
    for (int edge = 0; edge < 1500; ++edge) {
      batch.ends.insert(batch.ends.end(), {draw(), draw()});
      batch.weights.push_back(static_cast<double>(random() % 100));
    }
    batch.vertices = {draw(), draw()};
  }
  return batches;
}

TEST_CASE("ids may turn from small to large to names at any point") {
  auto batches = widening_batches();
  const auto text = [](const EdgeBatch& batch, u64 id) {
    return batch.named ? std::string(batch.name(id)) : std::to_string(id);
  };
  std::map<std::string, u32> vertex_of;
  for (const EdgeBatch& batch : batches) {
    for (const u64 id : batch.ends) vertex_of[text(batch, id)] = 0;
    for (const u64 id : batch.vertices) vertex_of[text(batch, id)] = 0;
  }
  std::vector<std::string> ids;
  for (auto& [id, vertex] : vertex_of) {
    vertex = static_cast<u32>(ids.size());
    ids.push_back(id);
  }
  std::map<std::pair<u32, u32>, double> weights;
  for (const EdgeBatch& batch : batches) {
    const auto end = [&](size_t i) { return vertex_of[text(batch, batch.ends[i])]; };
    for (size_t i = 0; i < batch.weights.size(); ++i)
      weights[{end(2 * i), end(2 * i + 1)}] += batch.weights[i];
  }
  PlainGraph wanted{static_cast<u32>(ids.size()), true, WeightKind::strengths};
  for (const auto& [ends, weight] : weights) {
    if (ends.first != ends.second) wanted.edges.push_back({ends.first, ends.second, weight});
  }

  const auto import = [&](Job& job) {
    ImportReport report;
    return build_store(job, {.duplicates = Duplicates::sum}, report, [&](GraphSink& sink) {
      sink.begin({"batches", true, WeightKind::strengths});
      parallel_for(job, batches.size(), [&](size_t number) { sink.add(batches[number]); });
    });
  };
  Job roomy({.threads = 1, .tiny_layout = false});
  const Store store = import(roomy);
  const bool right = ids_of_store(store) == ids && to_plain(roomy, store) == wanted;
  CHECK(right);
  for (const unsigned threads : {1U, 4U, 3U}) {
    if (threads == 3) std::shuffle(batches.begin(), batches.end(), std::mt19937_64(3));
    Job tight({.threads = threads, .working_memory = 3 * kMiB, .tiny_layout = false});
    const bool same_bytes = store_bytes(import(tight)) == store_bytes(store);
    CHECK(same_bytes);
  }
}

TEST_CASE("large ids that are consecutive take no file, unless a gap follows them") {
  const bool gap = GENERATE(false, true);
  EdgeBatch batch{.ends = Vec<u64>(100000)};
  std::iota(batch.ends.begin(), batch.ends.end(), u64{1} << 50);
  batch.ends.back() += gap ? 1 : 0;
  std::vector<std::string> wanted;
  for (const u64 id : batch.ends) wanted.push_back(std::to_string(id));
  Job job({.working_memory = 3 * kMiB, .tiny_layout = false});
  ImportReport report;
  const Store store = build_store(job, {}, report, [&](GraphSink& sink) {
    sink.begin({"consecutive"});
    sink.add(batch);
  });
  store.verify(job);
  const bool same_ids = ids_of_store(store) == wanted;
  CHECK(same_ids);
  CHECK(manifest_of(store).table(kIdTable).shards.empty() == !gap);
}

}  // namespace
}  // namespace slim::test
