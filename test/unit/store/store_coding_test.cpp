// Series, edge blocks, and the tables of ids and values, each written and read back.
#include <algorithm>
#include <limits>
#include <random>
#include <set>

#include "slim/random.hpp"
#include "store/codec/edge_codec.hpp"
#include "store/codec/series.hpp"
#include "store/tables/edge_writer.hpp"
#include "store/tables/ids.hpp"
#include "store/tables/values.hpp"
#include "support/catch.hpp"
#include "support/fixture.hpp"

namespace slim::test {
namespace {

constexpr u32 kLastVertex = kMaxVertices - 1;

/// A number of any magnitude, each as likely as the others.
u32 of_any_width(std::mt19937_64& random) {
  const auto bits = static_cast<u32>(random());
  return bits >> (random() % 32);
}

bool same_bits(const Vec<double>& a, const Vec<double>& b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(), [](double x, double y) {
    return std::bit_cast<u64>(x) == std::bit_cast<u64>(y);
  });
}

EdgeBlock block_with(const std::set<u64>& keys) {
  EdgeBlock block;
  block.keys.assign(keys.begin(), keys.end());
  return block;
}

EncodedBlock encoded_whole(const EdgeBlock& block) {
  EncodedBlock encoded;
  encode_edges(block, 0, block.size(), encoded);
  return encoded;
}

EdgeBlock decoded_as(const EncodedBlock& encoded, const EdgeShape& shape) {
  EdgeBlock block;
  decode_edges(encoded.bytes, encoded.entry, shape, block);
  return block;
}

TEST_CASE("numbers come back at every border between token classes") {
  Vec<u32> values;
  for (const u32 border : {0U, 128U, 24704U, 1859712U, 52191360U, 1U << 31}) {
    for (u32 offset = 0; offset < 600; ++offset) values.push_back(border + offset - 300);
  }
  std::mt19937_64 random(1);
  while (values.size() < kMaxBlockItems) values.push_back(of_any_width(random));
  values.resize(GENERATE(0U, 1U, 31U, 33U, kMaxBlockItems));

  Vec<u8> bytes;
  SeriesWriter(bytes).numbers(values);
  SeriesReader reader(bytes);
  Vec<u32> back;
  reader.numbers(values.size(), back);
  CHECK_NOTHROW(reader.finish());
  CHECK((back == values));
}

TEST_CASE("reals come back bit for bit, in the narrowest form") {
  using Limits = std::numeric_limits<double>;
  const std::vector<std::pair<int, Vec<double>>> forms{
      {0, {0, 1, -1, 2147483647, -2147483647}},
      {1, {1, 0.5, -0x1p100, 0x1p-149}},
      {1, {-0.0}},
      {1, {2147483648.0}},
      {3, {1, 0.1}},
      {3, {4294967297.0}},
      {3, {12.34, -0.07, 99.99, 1.0 / 3, -0.0, 56.78, 1e300, 3.21, 0.5, 7.25}},
      {4, {0.1, 1.0 / 3, 0.1, 0.1, 0.1, 1.0 / 3, 0.1, 0.1}},
      {2, {1.0 / 3, 2.0 / 7}},
      {2, {Limits::max(), Limits::lowest(), Limits::denorm_min(), -0.0}}};
  for (const auto& [form, values] : forms) {
    Vec<u8> bytes;
    SeriesWriter(bytes).reals(values);
    CHECK(bytes[0] == form);
    Vec<double> back;
    SeriesReader(bytes).reals(values.size(), back);
    CHECK(same_bits(back, values));
  }
}

TEST_CASE("weights of two decimals below 100 take under 16 bits") {
  Vec<double> values(kMaxBlockItems);
  for (size_t i = 0; i < values.size(); ++i)
    values[i] = static_cast<double>(Random::mix(i) % 10000) / 100;
  Vec<u8> bytes;
  SeriesWriter(bytes).reals(values);
  CHECK(bytes.size() * 8 < 14 * values.size());
  Vec<double> back;
  SeriesReader(bytes).reals(values.size(), back);
  CHECK(same_bits(back, values));
}

TEST_CASE("an edge block comes back with its rows, weights and factors") {
  const u64 seed = GENERATE(range(0U, 24U));
  CAPTURE(seed);
  std::mt19937_64 random(seed);
  const size_t size = std::array{1U, 2U, 17U, 1000U, kMaxBlockItems - 1, kMaxBlockItems}[seed % 6];
  const u64 longest_row = std::array{1U, 8U, 300U, kMaxBlockItems}[seed / 6];
  std::set<u64> keys{edge_key(kLastVertex, 0)};
  for (const u64 key : {edge_key(0, kLastVertex), edge_key(kLastVertex, kLastVertex), u64{0}}) {
    if (keys.size() < size) keys.insert(key);
  }
  while (keys.size() < size) {
    const u32 source = of_any_width(random) % kLastVertex;
    for (u64 left = 1 + random() % longest_row; left > 0 && keys.size() < size; --left) {
      keys.insert(edge_key(source, of_any_width(random) % kLastVertex));
    }
  }
  EdgeBlock block = block_with(keys);
  Vec<u32> row_ends;
  for (u32 i = 0; i < size; ++i) {
    if (seed % 2 == 0) block.weights.push_back(static_cast<double>(random() % 999) / 7);
    if (seed % 5 == 0) block.factors.push_back(static_cast<double>(2 + random() % 9));
    if (i + 1 == size || source_of(block.keys[i]) != source_of(block.keys[i + 1])) {
      row_ends.push_back(i + 1);
    }
  }

  const EdgeBlock back = decoded_as(encoded_whole(block), {kMaxVertices, seed % 2 == 0});
  CHECK((back.keys == block.keys));
  CHECK((back.row_ends == row_ends));
  CHECK(same_bits(back.weights, block.weights));
  CHECK(same_bits(back.factors, block.factors));
}

TEST_CASE("the decoder refuses edges that do not belong in their table") {
  const auto fits = [](const std::set<u64>& keys, const EdgeShape& shape) {
    try {
      return decoded_as(encoded_whole(block_with(keys)), shape).size() == keys.size();
    } catch (const BadBlock&) {
      return false;
    }
  };
  CHECK(fits({edge_key(1, 2), edge_key(1, 9)}, {10, false, EdgeShape::upward}));
  CHECK(!fits({edge_key(1, 2), edge_key(1, 10)}, {10, false, EdgeShape::upward}));
  CHECK(!fits({edge_key(10, 2)}, {10, false, EdgeShape::arcs}));
  CHECK(!fits({edge_key(2, 1)}, {10, false, EdgeShape::upward}));
  CHECK(!fits({edge_key(2, 1), edge_key(2, 2), edge_key(2, 3)}, {10, false, EdgeShape::arcs}));
  CHECK(!fits({edge_key(2, 2), edge_key(2, 3)}, {10, false, EdgeShape::loops}));
  CHECK(!fits({edge_key(1, 2)}, {10, true, EdgeShape::any}));
}

TEST_CASE("without its checksum, a changed block is refused or still decodes to valid edges") {
  constexpr u32 kVertices = 300;
  std::set<u64> keys;
  for (const PlainEdge& edge : random_graph(1, kVertices, 400).edges) {
    keys.insert(edge_key(edge.u, edge.v));
  }
  const EncodedBlock sound = encoded_whole(block_with(keys));
  const EdgeShape shape{kVertices, false, EdgeShape::upward};
  size_t invalid = 0;
  size_t refused = 0;
  for (size_t bit = 0; bit < 8 * sound.bytes.size(); ++bit) {
    EncodedBlock changed = sound;
    changed.bytes[bit / 8] ^= static_cast<u8>(1 << bit % 8);
    try {
      u64 before = 0;
      for (const u64 key : decoded_as(changed, shape).keys) {
        invalid += std::exchange(before, key) >= key || source_of(key) >= target_of(key) ||
                   target_of(key) >= kVertices;
      }
    } catch (const BadBlock&) {
      ++refused;
    }
  }
  CHECK(invalid == 0);
  CHECK(refused > 0);
  for (EncodedBlock cut = sound; !cut.bytes.empty();) {
    cut.bytes.pop_back();
    REQUIRE_THROWS_AS(decoded_as(cut, shape), BadBlock);
  }
}

TEST_CASE("hubs span blocks, and the files do not depend on how the edges were batched") {
  std::set<u64> keys;
  for (u32 leaf = 1; leaf <= 2 * kMaxBlockItems + 5; ++leaf) {
    keys.insert({edge_key(0, leaf), edge_key(kLastVertex, kLastVertex - 1000 * leaf)});
    if (leaf % 100 == 0) keys.insert(edge_key(leaf * 50000, leaf));
  }
  const EdgeBlock all = block_with(keys);
  Job job({.tiny_layout = false});
  const auto written_in = [&](size_t batch) {
    StoreWriter store(job, StoreShape{kMaxVertices, true});
    EdgeWriter writer(store);
    for (size_t begin = 0; begin < all.size(); begin += batch) {
      EdgeBlock part;
      part.append(all, begin, std::min(all.size(), begin + batch));
      writer.append(part);
    }
    writer.finish();
    return store.finish();
  };
  const Store store = written_in(kMaxBlockItems);
  CHECK((store_bytes(store) == store_bytes(written_in(777))));

  EdgeBlock back;
  EdgeCursor cursor(edges_of(job, store));
  for (EdgeBlock block; cursor.next(block); back.append(block, 0, block.size())) {
    REQUIRE(block.first == back.size());
  }
  CHECK((back.keys == all.keys));
}

template <typename Ids>
Store store_of_ids(Context& context, const Ids& ids) {
  StoreWriter store(context);
  IdWriter writer(store, !std::is_integral_v<typename Ids::value_type>);
  for (const auto& id : ids) writer.add(id);
  writer.finish();
  return store.finish();
}

std::vector<std::string> id_texts(const Store& store) {
  std::vector<std::string> texts;
  for (IdCursor cursor(store); cursor.next();) texts.emplace_back(cursor.text());
  return texts;
}

TEST_CASE("numeric ids come back, and consecutive ones take no file") {
  Job job;
  const u64 first = GENERATE(u64{0}, u64{1} << 32, ~u64{0} - 199);
  const bool scattered = GENERATE(false, true);
  std::set<u64> ids;
  for (u64 i = 0; i < 200; ++i) ids.insert(first + i);
  std::mt19937_64 random(first);
  if (scattered) ids.insert({0, ~u64{0}, random(), random(), random() >> 30});

  const Store store = store_of_ids(job, ids);
  std::vector<std::string> expected(ids.size());
  std::transform(ids.begin(), ids.end(), expected.begin(),
                 [](u64 id) { return std::to_string(id); });
  CHECK(id_texts(store) == expected);
  CHECK(manifest_of(store).tables.size() == (scattered ? 1 : 0));
  CHECK(find_vertex(store, expected.back()) == ids.size() - 1);
  CHECK_NOTHROW(store.verify(job));
}

TEST_CASE("names come back: prefixes of each other, the longest, and any bytes") {
  Job job({.tiny_layout = GENERATE(false, true)});
  std::mt19937_64 random(1);
  std::set<std::string> names{"007", "7", "\xff\xfe", "a b", "\"", "\xc3\xa9"};
  for (size_t size = 1; size <= kMaxNameBytes; ++size) {
    std::string noise(size, ' ');
    for (char& byte : noise) byte = static_cast<char>(1 + random() % 255);
    names.insert({std::string(size, 'a'), noise});
  }
  const Store store = store_of_ids(job, names);
  CHECK((id_texts(store) == std::vector(names.begin(), names.end())));
  CHECK(find_vertex(store, "7") != find_vertex(store, "007"));
  CHECK(!find_vertex(store, "07"));
  CHECK_NOTHROW(store.verify(job));
}

TEST_CASE("ids that are out of order are damage, within a block and across blocks") {
  Job job;
  const size_t place = GENERATE(10U, 64U);
  std::vector<u64> numbers;
  std::vector<std::string> names;
  for (u64 i = 0; i < 100; ++i) {
    numbers.push_back(1000 + 2 * i);
    names.push_back(std::to_string(numbers.back()));
  }
  std::swap(numbers[place - 1], numbers[place]);
  std::swap(names[place - 1], names[place]);
  for (const Store& store : {store_of_ids(job, numbers), store_of_ids(job, names)}) {
    CHECK(error_of([&] { store.verify(job); }).find("out of order") != std::string::npos);
  }
}

TEST_CASE("a table of values comes back across blocks of different forms") {
  Job job;
  const auto value = [](Vertex v) { return v < 64 ? v : v < 128 ? v / 4.0 : v / 3.0; };
  StoreWriter writer(job, StoreShape{193});
  write_values(writer, "values", value);
  const Store store = writer.finish();
  ValueCursor cursor(store, "values");
  for (Vertex v = 0; v < 193; ++v) REQUIRE(cursor.next() == value(v));
}

}  // namespace
}  // namespace slim::test
