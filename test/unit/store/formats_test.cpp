#include <fmt/core.h>

#include <algorithm>
#include <mutex>
#include <random>

#include "formats/read_graph.hpp"
#include "formats/stream/bit_reader.hpp"
#include "formats/stream/digits.hpp"
#include "support/catch.hpp"
#include "support/fixture.hpp"

namespace slim::test {
namespace {

/// Keeps each edge as "source>target".
class ListingSink final : public GraphSink {
 public:
  void begin(const GraphHeader& /*header*/) override {}
  void declare_vertices(u64 /*first*/, u64 /*count*/) override {}
  void add(const EdgeBatch& batch) override {
    const auto id = [&](size_t i) {
      return batch.named ? std::string(batch.name(batch.ends[i])) : std::to_string(batch.ends[i]);
    };
    const std::lock_guard lock(mutex_);
    for (size_t i = 0; i < batch.ends.size(); i += 2) edges.push_back(id(i) + ">" + id(i + 1));
  }

  std::vector<std::string> edges;

 private:
  std::mutex mutex_;
};

std::vector<std::string> read_in_shares(Job& job, const std::vector<fs::path>& inputs, u64 count) {
  ListingSink sink;
  ImportReport report;
  for (u64 index = 0; index < count; ++index)
    formats::read_graph(job, inputs, {}, sink, report, {index, count});
  std::sort(sink.edges.begin(), sink.edges.end());
  return sink.edges;
}

class TextSource final : public formats::Source {
 public:
  explicit TextSource(std::string bytes) : bytes_(std::move(bytes)) {}
  size_t read(char* to, size_t size) override {
    size = bytes_.copy(to, size);
    bytes_.erase(0, size);
    return size;
  }

 private:
  std::string bytes_;
};

}  // namespace

TEST_CASE("numbers of every length are written and read as the standard library does") {
  std::mt19937_64 random(1);
  std::vector<u64> values{0, ~u64{0}};
  for (u64 power = 10; power < ~u64{0} / 10; power *= 10)
    values.insert(values.end(), {power - 1, power});
  for (int i = 0; i < 20000; ++i) values.push_back(random() >> random() % 64);
  for (const u64 value : values) {
    std::array<char, 2 * formats::kNumberRoom> text{};
    char* const end = formats::write_number(text.data(), value);
    REQUIRE(std::string(text.data(), end) == std::to_string(value));
    *end = "\n/:\xb1"[value % 4];
    u64 back = 0;
    REQUIRE(formats::read_number(text.data(), back) - end == 0);
    REQUIRE(back == value);
  }
  u64 unused = 0;
  for (std::string text : {"18446744073709551616", "99999999999999999999", "100000000000000000000",
                           "000000000000000000001", "x"})
    CHECK(formats::read_number(text.append(formats::kNumberRoom, ' ').data(), unused) == nullptr);
}

TEST_CASE("the shares of an edge list have each edge once, wherever they and the pieces are cut") {
  const std::string end = GENERATE("\n", "\r\n", "\r");
  const bool quoted = GENERATE(false, true);
  std::mt19937_64 random(2);
  std::string text = "from,to,note" + end;
  std::vector<std::string> wanted;
  for (int i = 0; i < 30000; ++i) {
    const u64 u = random() >> random() % 64;
    const u64 v = random() % 1000;
    text += fmt::format("{},{}{}{}", u, v,
                        quoted && i % 2 == 0 ? fmt::format(",\"{0}1,2{0}\"", end) : "", end);
    if (i % 100 == 0) text += "# remark" + end;
    wanted.push_back(fmt::format("{}>{}", u, v));
  }
  std::sort(wanted.begin(), wanted.end());
  Job job;
  write_file(job.path("g.csv"), text);
  for (const u64 count : {1, 2, 7})
    CHECK((read_in_shares(job, {job.path("g.csv")}, count) == wanted));

  write_file(job.path("g.csv"), text + "5" + end);
  const auto lines = std::count(text.begin(), text.end(), end[0]);
  for (const u64 count : {1, 3}) {
    const std::string error = error_of([&] { read_in_shares(job, {job.path("g.csv")}, count); });
    CHECK(error.find(fmt::format("g.csv:{}:", lines + 1)) != std::string::npos);
  }
}

TEST_CASE("shares deal out several files, and leave other formats to the first") {
  Job job;
  write_file(job.path("a"), "target,source\n007,7\n");
  write_file(job.path("b"), "x,y\ny,z\n");
  write_file(job.path("c"), "p sp 2 1\na 1 2 3\n");
  write_file(job.path("d"), "1 2\n");
  for (const u64 count : {1, 2, 9}) {
    CHECK(read_in_shares(job, {job.path("a"), job.path("b")}, count) ==
          std::vector<std::string>{"7>007", "y>x", "z>y"});
    for (const char* name : {"c", "d"})
      CHECK(read_in_shares(job, {job.path(name)}, count) == std::vector<std::string>{"1>2"});
  }
}

TEST_CASE("the bit codes read as their definitions say") {
  // Gamma 3, delta 2, zeta-3 of 7 and of 1, nibbles of 9, and 70 in unary.
  const std::string bits =
      "00100"
      "0101"
      "0100000"
      "1010"
      "00011001" +
      std::string(70, '0') + "1";
  std::string bytes(ceil_div(bits.size(), 8), '\0');
  for (size_t i = 0; i < bits.size(); ++i)
    bytes[i / 8] = static_cast<char>(bytes[i / 8] | (bits[i] - '0') << (7 - i % 8));
  formats::Input input({"bits"}, std::make_unique<TextSource>(bytes));
  formats::BitReader reader(input);
  const std::vector<u64> read{reader.gamma(), reader.delta(),   reader.zeta(3),
                              reader.zeta(3), reader.nibbles(), reader.unary()};
  CHECK(read == std::vector<u64>{3, 2, 7, 1, 9, 70});
  CHECK_THROWS_AS(reader.gamma(), formats::BadBits);
  CHECK(reader.overran());
}

TEST_CASE("the formats of lists round-trip when their offsets and entries spill") {
  const std::string suffix = GENERATE("sg", "ligra", "graph");
  const PlainGraph graph = random_graph(3, 40000, 50000, suffix != "graph");
  Job job({.working_memory = 12 * kMiB, .tiny_layout = false});
  const Store store = to_store(job, graph);
  export_graph(job, store, job.path("g." + suffix));
  CHECK((to_plain(job, load_graph(job, {job.path("g." + suffix)}, {.directed = graph.directed})) ==
         graph));
}

TEST_CASE("isolated vertices are counted even when their bitmap does not fit") {
  Job job;
  write_file(job.path("g.gr"), "p edge 100000 3\ne 1 2\ne 2 99999\ne 50000 50000\n");
  const Store store = load_graph(job, {job.path("g.gr")});
  Job tight({.working_memory = 4 * kKiB});
  export_graph(tight, store, tight.path("g.tsv"));
  REQUIRE(tight.notices().size() == 1);
  CHECK(tight.notices()[0].find("so 99,996 are left out") != std::string::npos);
}

}  // namespace slim::test
