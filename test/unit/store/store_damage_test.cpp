// Every bit of a store flipped in turn, and manifests that are wrong under a right checksum.
#include <fstream>

#include "import/graph_sink.hpp"
#include "slim/schemes.hpp"
#include "store/tables/store_data.hpp"
#include "support/catch.hpp"
#include "support/fixture.hpp"

namespace slim::test {
namespace {

/// Saves a store with names, weights, a self-loop, factors and two shards.
fs::path save_small_store(Job& job) {
  ImportReport report;
  const Store input = build_store(job, {}, report, [](GraphSink& sink) {
    sink.begin({"names", false, WeightKind::strengths});
    EdgeBatch batch{.named = true};
    for (int i = 0; i < 80; ++i) {
      for (const int end : {i / 2, i == 0 ? 0 : (i / 2 + 1 + i % 2) % 40}) {
        batch.ends.push_back(batch.add_name("v" + std::to_string(end)));
      }
      batch.weights.push_back(1 + i % 3);
    }
    sink.add(batch);
  });
  Scheme("spectral:keep=0.99").apply(job, input).save(job, job.path("small.slim"));
  return job.path("small.slim");
}

TEST_CASE("verify names the file of any flipped bit") {
  Job job({.threads = 1});
  const fs::path folder = save_small_store(job);
  const Store sound = Store::open(folder);
  size_t files = 0;
  for (const auto& entry : fs::directory_iterator(folder)) {
    const fs::path& path = entry.path();
    const std::string bytes = read_file(path);
    const bool is_manifest = path.filename() == kManifestFile;
    std::fstream file(path, std::ios::in | std::ios::out | std::ios::binary);
    const auto put = [&](size_t at, int value) {
      file.seekp(static_cast<std::streamoff>(at)).put(static_cast<char>(value)).flush();
    };
    for (size_t bit = 0; bit < 8 * bytes.size(); ++bit) {
      put(bit / 8, bytes[bit / 8] ^ 1 << bit % 8);
      const std::string message =
          error_of([&] { (is_manifest ? Store::open(folder) : sound).verify(job); });
      if (message.find(path.string()) == std::string::npos) {
        FAIL(path << ", bit " << bit << ": " << message);
      }
      put(bit / 8, bytes[bit / 8]);
    }
    ++files;
  }
  CHECK(files == 6);
  CHECK_NOTHROW(Store::open(folder).verify(job));
}

TEST_CASE("a manifest whose fields disagree is refused, whatever its checksum") {
  Job job;
  const fs::path folder = save_small_store(job);
  const Manifest sound = manifest_of(Store::open(folder));
  const std::vector<void (*)(Manifest&)> changes{
      [](Manifest& m) { m.tables["../outside"] = m.table(kEdgeTable); },
      [](Manifest& m) { m.tables["more-ids"] = m.table(kIdTable); },
      [](Manifest& m) { m.tables.erase(kIdTable); },
      [](Manifest& m) { m.factors[0].source = kIdTable; },
      [](Manifest& m) { m.factors[0].target = kMergedIntoTable; },
      [](Manifest& m) { ++m.vertices; },
      [](Manifest& m) { m.vertices = u64{1} << 32; },
      [](Manifest& m) { m.weights = WeightKind::none; },
      [](Manifest& m) { m.ids.longest_name = 1; },
      [](Manifest& m) { m.ids.kind = IdInfo::Kind::numbers; },
      [](Manifest& m) { m.merged.count = 1; },
      [](Manifest& m) { m.tables[kEdgeTable].width = 0; },
      [](Manifest& m) { m.tables[kEdgeTable].width = 8; },
      [](Manifest& m) { m.tables[kEdgeTable].shards[1].number = 0; },
      [](Manifest& m) { ++m.tables[kEdgeTable].shards[0].count; },
      [](Manifest& m) { ++m.tables[kEdgeTable].shards[0].digest; },
      [](Manifest& m) { ++m.tables[kIdTable].shards[0].digest; }};
  for (size_t number = 0; number < changes.size(); ++number) {
    Manifest manifest = sound;
    changes[number](manifest);
    write_file(folder / kManifestFile, format_manifest(manifest));
    const std::string message = error_of([&] { Store::open(folder).verify(job); });
    CAPTURE(number, message);
    CHECK(message.find("is damaged") != std::string::npos);
  }
}

}  // namespace
}  // namespace slim::test
